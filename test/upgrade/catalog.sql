-- Every object of the extension, described without OIDs.
SET search_path = '';
WITH members AS (
	SELECT classid, objid FROM pg_depend
	WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'opst'))
SELECT pg_describe_object(classid, objid, 0), obj_description(objid, classid::regclass::name), CASE classid
	WHEN 'pg_proc'::regclass THEN (
		SELECT concat_ws(' ', CASE WHEN prokind = 'a' THEN pg_get_function_arguments(oid) ELSE pg_get_functiondef(oid) END,
			proparallel, proacl, (SELECT a FROM pg_aggregate AS a WHERE aggfnoid = objid)::text)
		FROM pg_proc WHERE oid = objid)
	WHEN 'pg_type'::regclass THEN (
		SELECT (to_jsonb(t) - '{oid,typnamespace,typarray,typelem,typrelid}'::text[])::text FROM pg_type AS t WHERE oid = objid)
	WHEN 'pg_operator'::regclass THEN (
		SELECT (oprcode, oprrest, oprjoin, oprcom::regoperator, oprnegate::regoperator, oprcanhash, oprcanmerge)::text
		FROM pg_operator WHERE oid = objid)
	WHEN 'pg_cast'::regclass THEN (SELECT (castfunc::regprocedure, castcontext)::text FROM pg_cast WHERE oid = objid)
	WHEN 'pg_opfamily'::regclass THEN (
		ARRAY(SELECT pg_describe_object(tableoid, oid, 0) FROM pg_amop WHERE amopfamily = objid UNION
		      SELECT pg_describe_object(tableoid, oid, 0) FROM pg_amproc WHERE amprocfamily = objid ORDER BY 1)::text)
	WHEN 'pg_event_trigger'::regclass THEN (
		SELECT (evtevent, evtfoid::regproc, evtenabled, evttags)::text FROM pg_event_trigger WHERE oid = objid)
	WHEN 'pg_class'::regclass THEN (SELECT (pg_get_viewdef(oid), relacl, reloptions)::text FROM pg_class WHERE oid = objid)
	END
FROM members ORDER BY 1;
