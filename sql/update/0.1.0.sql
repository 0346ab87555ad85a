\echo Use "ALTER EXTENSION opst UPDATE" to load this file. \quit

-- From 0.1.0 to the current version. Users' views depend on the released objects, so none is dropped.
-- The build replaces each \ir line with that file.

\ir ../install/13_arguments.sql
\ir ../install/21_local_times.sql
\ir ../install/22_joining.sql
\ir ../install/32_similar.sql
\ir ../install/51_merging.sql
\ir ../install/61_own_words.sql
\ir ../install/70_tables.sql

CREATE FUNCTION op_mark_gaps(series opseries, max_gap interval, time_zone text) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_search_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
ALTER FUNCTION op_search SUPPORT op_search_support;

-- op_follow gains an argument. No view can depend on a procedure, so only its grants need carrying.
ALTER PROCEDURE op_follow RENAME TO op_follow_released;
\ir ../install/71_follow.sql
DO $$
DECLARE
	released aclitem[] := (SELECT proacl FROM pg_proc WHERE oid = 'op_follow_released'::regproc);
	granted record;
BEGIN
	IF released IS NOT NULL THEN
		REVOKE ALL ON PROCEDURE op_follow FROM PUBLIC;
	END IF;
	FOR granted IN SELECT * FROM aclexplode(released) LOOP
		EXECUTE format('GRANT EXECUTE ON PROCEDURE op_follow TO %s %s',
			CASE granted.grantee WHEN 0 THEN 'PUBLIC' ELSE granted.grantee::regrole::text END,
			CASE WHEN granted.is_grantable THEN 'WITH GRANT OPTION' END);
	END LOOP;
END $$;
DROP PROCEDURE op_follow_released;

\ir 0.2.0.sql

-- Three immutable functions have corrected results, so what was stored from them may be out of date.
DO $$
DECLARE
	used record;
BEGIN
	FOR used IN
		SELECT DISTINCT classid, objid, relkind, pg_describe_object(classid, objid, objsubid) AS name
		FROM pg_depend
		LEFT JOIN pg_rewrite AS rule ON classid = rule.tableoid AND objid = rule.oid
		LEFT JOIN pg_class AS c ON c.oid = CASE WHEN classid = c.tableoid THEN objid ELSE ev_class END
		WHERE refclassid = 'pg_proc'::regclass AND refobjid = ANY (ARRAY[
				'op_quantize(opseries, float8)', 'op_turning_points(opseries, float8)',
				'op_mark_gaps(opseries, interval)']::regprocedure[])
			AND (relkind IS NULL OR relkind NOT IN ('v', 'I') AND NOT pg_is_other_temp_schema(relnamespace))
	LOOP
		IF used.relkind = 'i' THEN
			EXECUTE format('REINDEX INDEX %s', used.objid::regclass);
		ELSE
			RAISE WARNING '% uses a function whose results this update corrects', used.name
				USING HINT = 'Compute again whatever was stored from it.';
		END IF;
	END LOOP;
END $$;
