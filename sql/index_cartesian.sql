\pset format unaligned
\pset tuples_only on
\set method 'USING opst (s opseries_cartesian_ops)'
\set operator '@~'
\set ECHO none
\i sql/include/index_suite.sql
