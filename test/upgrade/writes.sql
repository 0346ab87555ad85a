-- A round of writes to all that fill.sql made. The caller sets :round, from 1.
INSERT INTO t SELECT id + 1000 * :round, brute.sample(id + :round, 150) FROM generate_series(1, 700) AS id;
UPDATE t SET s = op_slice(s, 2, NULL) WHERE id % 7 = :round;
DELETE FROM t WHERE id % 5 = :round;
VACUUM t;
INSERT INTO t VALUES (-:round, '{1,3,2,5,4,6}');

CALL op_refresh('readings', '{"{1,3,2}","{2,1}"}');
CALL add_readings(200 + 100 * :round, 299 + 100 * :round);
UPDATE readings SET value = 9 - value WHERE extract(day FROM ts) = 3 + :round;
DELETE FROM readings WHERE extract(day FROM ts) = 10 + :round;
INSERT INTO readings_changes SELECT sensor, day FROM readings_days WHERE sensor = 's1';
CALL op_refresh('readings', '{"{1,3,2}","{2,1}"}');
CALL add_readings(-5 * :round, -5 * :round + 4);

SELECT to_regclass('merged') IS NOT NULL AS has_0_2_0 \gset
\if :has_0_2_0
INSERT INTO merged SELECT id + 10000 * :round, brute.sample(id - :round, 150) FROM generate_series(1, 300) AS id;
DELETE FROM merged WHERE id % 9 = :round;
VACUUM merged;
CALL add_others(100 + 20 * :round, 119 + 20 * :round);
UPDATE parted SET volts = 9 - volts WHERE extract(day FROM at) = 3 + :round;
DELETE FROM quotes WHERE ms / 86400000 = :round;
CALL op_refresh('parted');
CALL op_refresh('quotes');
\endif
