-- Mutation fuzzing of the parsers that live in the server. Each function tries `cases` inputs and
-- returns how many were accepted. An error of an unexpected kind is raised, with the input.
\ir ../probe/probe.sql

CREATE FUNCTION pick(choices anyarray) RETURNS anyelement LANGUAGE sql AS
$$ SELECT choices[1 + floor(random() * cardinality(choices))] $$;

CREATE FUNCTION mutate(bytes bytea, words bytea[]) RETURNS bytea LANGUAGE plpgsql AS $$
DECLARE
	place int;
BEGIN
	FOR i IN 0..floor(random() * random() * 5) LOOP
		place := 1 + floor(random() * (length(bytes) + 1));
		bytes := CASE floor(random() * 5)
			WHEN 0 THEN overlay(bytes PLACING set_byte('x', 0, floor(random() * 256)::int) FROM place)
			WHEN 1 THEN overlay(bytes PLACING pick(words) FROM place FOR 0)
			WHEN 2 THEN overlay(bytes PLACING pick(words) FROM place)
			WHEN 3 THEN overlay(bytes PLACING '' FROM place FOR floor(random() * 9)::int)
			ELSE overlay(bytes PLACING substr(bytes, 1 + floor(random() * length(bytes))::int, 16) FROM place FOR 0) END;
	END LOOP;
	RETURN bytes;
END $$;

CREATE FUNCTION check_series(s opseries) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	ASSERT s::text::opseries = s AND probe_receive(opseries_send(s), s) = s;
	PERFORM op_svg(s, '{1,2}', 40), op_sparkline(s, 3), op_turning_points(s), op_quantize(s, 0.3);
EXCEPTION WHEN data_exception OR assert_failure THEN
	RAISE 'accepted value % does not survive: %', s, SQLERRM;
END $$;

-- An accepted input joins the seeds, so that later ones stray further.
CREATE FUNCTION fuzz_input(binary_form boolean, cases int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
	texts text[] := ARRAY['{1.5,2,NULL,4}', '[ -1e3 , inf ]', '1 2 3', '{}', '{1@2024-01-01 00:00:00+00,NULL@2024-01-01 00:05:00.5+00}',
		'(1@-infinity,2@0044-03-15 BC,3@infinity)'];
	seeds bytea[] := CASE WHEN binary_form
		THEN ARRAY(SELECT opseries_send(t::opseries) FROM unnest(texts) AS t) || oppattern_send('{1,3,2}') ELSE texts::bytea[] END;
	words bytea[] := CASE WHEN binary_form
		THEN ARRAY['\x00', '\x01', '\x7ff0', '\xfff8', '\x7fffffffffffffff', '\x8000000000000000', '\xffffffff', '\x00000002']::bytea[]
		ELSE string_to_array(',| |@|;|{|}|]|-|+|.|e|e308|e-320|nan|null|0|9007199254740993|999999999999999|é|now|J0|+15:59|294276|T| BC', '|')::bytea[] END;
	input bytea;
	s opseries;
	p oppattern;
	accepted int := 0;
BEGIN
	FOR i IN 1..cases LOOP
		input := mutate(pick(seeds), words);
		BEGIN
			IF i % 4 = 0 THEN
				p := CASE WHEN binary_form THEN probe_receive(input, p) ELSE convert_from(input, 'UTF8')::oppattern END;
				s := p;
			ELSE
				s := CASE WHEN binary_form THEN probe_receive(input, s) ELSE convert_from(input, 'UTF8')::opseries END;
			END IF;
			PERFORM check_series(s);
			accepted := accepted + 1;
			seeds[8 + accepted % 40] := substr(input, 1, 300);
			seeds := array_remove(seeds, NULL);
		EXCEPTION WHEN data_exception THEN
			NULL;
		WHEN OTHERS THEN
			RAISE '% on input %', SQLERRM, input;
		END;
	END LOOP;
	RETURN accepted;
END $$;

-- Headers are at the start of a page, so offsets lean that way.
CREATE FUNCTION random_damage() RETURNS int[] LANGUAGE sql AS $$
	SELECT ARRAY[floor(random() * 1000), floor(random() ^ 6 * 8064), pick('{1,2,128,255}'::int[] || floor(random() * 256)::int)]::int[] $$;

CREATE FUNCTION fuzz_pages(index regclass, cases int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
	patterns oppattern[] := ARRAY(SELECT brute.probe(seed) FROM generate_series(1, 20) AS seed);
	damage int[];
	accepted int := 0;
BEGIN
	FOR i IN 1..cases LOOP
		damage := random_damage();
		PERFORM probe_flip(index, damage[1], damage[2], damage[3]);
		BEGIN
			PERFORM count(*) FROM op_search(index, pick(patterns));
			PERFORM op_index_info(index), op_index_check(index);
			accepted := accepted + 1;
		EXCEPTION WHEN index_corrupted OR feature_not_supported THEN
			NULL;
		WHEN OTHERS THEN
			RAISE '% on damage %', SQLERRM, damage;
		END;
		PERFORM probe_flip(index, damage[1], damage[2], damage[3]);
	END LOOP;
	RETURN accepted;
END $$;
