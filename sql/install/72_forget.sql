
-- It is no argument of op_refresh, since dumps and grants name that by its released arguments.
CREATE PROCEDURE op_forget(source regclass, patterns oppattern[], relation text DEFAULT 'order')
	AS 'MODULE_PATHNAME' LANGUAGE C;
