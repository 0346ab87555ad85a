\echo Use "ALTER EXTENSION opst UPDATE" to load this file. \quit

-- From 0.2.0 to the current version. Users' views depend on the released objects, so none is dropped.
-- The build replaces each \ir line with that file.

\ir ../install/23_timed_shapes.sql
\ir ../install/62_chart_by_times.sql
\ir ../install/72_forget.sql
\ir ../install/73_follow_parts.sql
\ir ../install/74_cells.sql
\ir ../install/75_table_planning.sql

-- No command adds a column to a function, short of dropping it with the views and grants on it.
UPDATE pg_proc
SET proallargtypes = proallargtypes || 'int8'::regtype::oid, proargmodes = proargmodes || 'o'::"char",
	proargnames = proargnames || 'points_without_tree'::text
WHERE oid = 'op_index_info(regclass)'::regprocedure;

-- Followed tables get the present form now, so that no refresh need keep writers out for that.
CREATE FUNCTION opst_move_followed(regclass) RETURNS void AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
SELECT opst_move_followed(oid) FROM pg_class AS c
WHERE relkind IN ('r', 'p') AND NOT pg_is_other_temp_schema(relnamespace)
	AND EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgfoid = 'op_follow_trigger'::regproc);
DROP FUNCTION opst_move_followed;

\ir ../install/90_comments.sql
