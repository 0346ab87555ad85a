-- Installs the extension and the brute forces that the other tests use.
CREATE EXTENSION opst;
-- Compiling the brute forces would take far longer than running them.
ALTER DATABASE :"DBNAME" SET jit = off;
\set ECHO none
\i sql/include/brute.sql
\i sql/include/brute_cells.sql
\i sql/include/index_check.sql
