
-- For the views and the policies that op_follow makes. src/tables/shown/access.h explains "author".

CREATE FUNCTION opst_author_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION opst_stored_sensors(author "any", key text, sensor_type anyelement)
RETURNS TABLE (sensor anyelement, is_stored boolean)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 1000 ROWS 100 SUPPORT opst_author_support;
CREATE FUNCTION opst_day_parts(author "any", key text, stored_sensor anyelement)
RETURNS TABLE (sensor anyelement, day date, place bigint, part opseries)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 30 SUPPORT opst_author_support;
CREATE FUNCTION opst_waiting_days(author "any", key text, sensor_type anyelement)
RETURNS TABLE (sensor anyelement, day date)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000 SUPPORT opst_author_support;
CREATE FUNCTION opst_shows_row(author "any", shown record) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT COST 10 SUPPORT opst_author_support;

-- These carry a followed table's new owner, types, row security and grants over to its parts.

CREATE FUNCTION opst_follow_event() RETURNS event_trigger AS 'MODULE_PATHNAME' LANGUAGE C;
CREATE EVENT TRIGGER opst_before_grant ON ddl_command_start WHEN TAG IN ('GRANT')
	EXECUTE FUNCTION opst_follow_event();
CREATE EVENT TRIGGER opst_after_change ON ddl_command_end
	WHEN TAG IN ('ALTER TABLE', 'CREATE TABLE', 'CREATE TRIGGER', 'GRANT', 'REVOKE',
		'CREATE PUBLICATION', 'ALTER PUBLICATION')
	EXECUTE FUNCTION opst_follow_event();
ALTER EVENT TRIGGER opst_before_grant ENABLE ALWAYS;
ALTER EVENT TRIGGER opst_after_change ENABLE ALWAYS;
