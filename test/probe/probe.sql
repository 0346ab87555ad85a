CREATE FUNCTION probe_watch() RETURNS void AS 'probe' LANGUAGE C;
CREATE FUNCTION probe_longest_wait() RETURNS float8 AS 'probe' LANGUAGE C;
CREATE FUNCTION probe_pause(folder text) RETURNS void AS 'probe' LANGUAGE C STRICT;
CREATE FUNCTION probe_receive(message bytea, example anyelement) RETURNS anyelement AS 'probe' LANGUAGE C;
CREATE FUNCTION probe_flip(index regclass, block int, "offset" int, bits int) RETURNS void AS 'probe' LANGUAGE C STRICT;
CREATE FUNCTION probe_hold_writer(index regclass) RETURNS void AS 'probe' LANGUAGE C STRICT;
