\pset format unaligned
\pset tuples_only on
CREATE ROLE regress_opst_reader;
CREATE TABLE t (id int, s opseries, secret int);
INSERT INTO t VALUES (1, '{1,2}', 0), (2, '{3,4}', 1);
CREATE INDEX plain ON t USING opst (s);
CREATE INDEX partial ON t USING opst (s) WHERE secret = 1;
CREATE INDEX derived ON t USING opst (op_slice(s, secret, NULL));
CREATE TABLE parted (LIKE t) PARTITION BY LIST (id);
CREATE TABLE part PARTITION OF parted DEFAULT;
CREATE INDEX whole ON parted USING opst (s);

-- The SQLSTATE that each function gives the reader, for each index.
CREATE VIEW outcomes AS
SELECT name, string_agg(left(brute.error(format(call, name)), 5), ' ') AS states
FROM unnest('{plain,partial,derived,whole,part_s_idx}'::text[]) AS name,
     unnest(ARRAY[$$SELECT op_search(%L, '{1,2}')$$, 'SELECT op_index_info(%L)', 'SELECT op_index_check(%L)']) AS call
GROUP BY 1 ORDER BY 1;
GRANT SELECT ON outcomes TO regress_opst_reader;
\set as_reader 'SET ROLE regress_opst_reader; TABLE outcomes; RESET ROLE;'

GRANT SELECT (id), INSERT ON t TO regress_opst_reader;
:as_reader
GRANT SELECT (s) ON t, parted TO regress_opst_reader;
:as_reader
GRANT SELECT (ctid) ON t, parted TO regress_opst_reader;
:as_reader
GRANT SELECT ON t TO regress_opst_reader;
GRANT SELECT (tableoid) ON parted TO regress_opst_reader;
:as_reader

-- An OID is no way around a schema.
CREATE SCHEMA hidden CREATE TABLE h (s opseries) CREATE INDEX h_idx ON h USING opst (s) GRANT SELECT ON h TO PUBLIC;
SELECT 'hidden.h_idx'::regclass::oid AS hidden_index \gset
SET ROLE regress_opst_reader;
SELECT brute.error(format(call, :hidden_index))
FROM unnest(ARRAY[$$SELECT op_search(%s, '{1}')$$, 'SELECT op_index_info(%s)', 'SELECT op_index_check(%s)']) AS call;
RESET ROLE;
DROP SCHEMA hidden CASCADE;

-- Under row security the functions refuse, and the operator shows only the permitted row.
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY open_rows ON t USING (secret = 0);
:as_reader
SET ROLE regress_opst_reader;
SET enable_seqscan = off;
SELECT id FROM t WHERE s @> '{1,2}';
SET row_security = off;
SELECT brute.error($$SELECT op_search('plain', '{1,2}')$$);
RESET row_security;
RESET ROLE;

-- The owner is exempt, unless that is forced.
ALTER TABLE t OWNER TO regress_opst_reader;
SET ROLE regress_opst_reader;
SELECT row_id, start_pos FROM op_search('plain', '{1,2}');
ALTER TABLE t FORCE ROW LEVEL SECURITY;
SELECT brute.error($$SELECT op_search('plain', '{1,2}')$$);
RESET ROLE;
DROP VIEW outcomes;
DROP TABLE t, parted;
DROP ROLE regress_opst_reader;
