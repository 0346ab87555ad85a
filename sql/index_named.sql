\pset format unaligned
\pset tuples_only on
CREATE FUNCTION pg_temp.refusals(index text) RETURNS text LANGUAGE sql AS $$
	SELECT string_agg(DISTINCT brute.error(format(call, index)), ', ')
	FROM unnest(ARRAY['SELECT op_search(%L, ''{1}'')', 'SELECT op_index_info(%L)', 'SELECT op_index_check(%L)']) AS call $$;

-- The index of a parent stands for the like indexes of its children, whose columns may lie elsewhere.
CREATE TABLE parent AS SELECT id, brute.sample(id, 150)::opseries AS s FROM generate_series(1, 5) AS id;
CREATE TABLE child (note text, s opseries, id int);
ALTER TABLE child INHERIT parent;
CREATE TABLE grandchild () INHERITS (child);
INSERT INTO child (id, s) SELECT id + 10, s FROM parent;
INSERT INTO grandchild (id, s) SELECT id + 20, s FROM parent;
CREATE INDEX parent_idx ON parent USING opst (s);
CREATE INDEX ON grandchild USING opst (s) WITH (stride = 4);
CREATE INDEX ON child USING opst (s opseries_cartesian_ops);
CREATE INDEX ON child USING opst (s) WHERE id > 12;
CREATE INDEX ON child USING opst (op_slice(s, 2, NULL));
SELECT pg_temp.refusals('parent_idx');
CREATE INDEX ON child USING opst (s);
SELECT brute.index_agrees('parent_idx'), series FROM op_index_info('parent_idx');

-- No partitions are no rows, but a view that was never filled cannot be read.
CREATE TABLE parted (LIKE parent) PARTITION BY LIST (id);
CREATE INDEX parted_idx ON parted USING opst (s);
SELECT count(*) FROM op_search('parted_idx', '{1}');
-- Only its owner may look inside this one, and nobody may search it.
CREATE MATERIALIZED VIEW unfilled AS TABLE parent WITH NO DATA;
CREATE INDEX unfilled_idx ON unfilled USING opst (s);
SELECT pg_temp.refusals('unfilled_idx');
SET ROLE pg_read_all_data;
SELECT pg_temp.refusals('unfilled_idx');
RESET ROLE;

-- A name given as text is looked up when the view is read, so it outlives the OID.
CREATE VIEW found AS SELECT count(*) FROM op_search('public.parent_idx'::text, '{1}');
REINDEX INDEX CONCURRENTLY parent_idx;
SELECT count = (SELECT count(value) FROM parent, op_points(s)) FROM found;

SET client_min_messages = warning;
DROP VIEW found;
DROP TABLE parent, parted CASCADE;
