\pset format unaligned
\pset tuples_only on
\set method 'USING opst (s) WITH (stride = 8)'
\set operator '@>'
\set ECHO none
\i sql/include/index_suite.sql
