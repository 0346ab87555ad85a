\echo Use "ALTER EXTENSION opst UPDATE" to load this file. \quit

-- From 0.1.0 to the current version. Users' views depend on the released objects, so none is dropped.
-- The build replaces each \ir line with that part of the install script.
