
-- One line on each object, for psql's lists. An update script runs all of it again.

COMMENT ON FUNCTION opseries_in IS 'text input';
COMMENT ON FUNCTION opseries_out IS 'text output';
COMMENT ON FUNCTION opseries_recv IS 'binary input';
COMMENT ON FUNCTION opseries_send IS 'binary output';
COMMENT ON FUNCTION opseries_eq IS 'implementation of =';
COMMENT ON OPERATOR = (opseries, opseries) IS 'equal';
COMMENT ON FUNCTION opseries_ne IS 'implementation of <>';
COMMENT ON OPERATOR <> (opseries, opseries) IS 'not equal';
COMMENT ON FUNCTION opseries_lt IS 'implementation of <';
COMMENT ON OPERATOR < (opseries, opseries) IS 'less than';
COMMENT ON FUNCTION opseries_le IS 'implementation of <=';
COMMENT ON OPERATOR <= (opseries, opseries) IS 'less than or equal';
COMMENT ON FUNCTION opseries_gt IS 'implementation of >';
COMMENT ON OPERATOR > (opseries, opseries) IS 'greater than';
COMMENT ON FUNCTION opseries_ge IS 'implementation of >=';
COMMENT ON OPERATOR >= (opseries, opseries) IS 'greater than or equal';
COMMENT ON FUNCTION opseries_cmp IS 'order for btree indexes';
COMMENT ON FUNCTION opseries_hash IS 'hash';
COMMENT ON FUNCTION opseries_hash_extended IS 'hash with a seed';
COMMENT ON FUNCTION opseries(anyarray) IS 'cast from an array of numbers';
COMMENT ON FUNCTION opseries_to_array IS 'cast to an array';

COMMENT ON FUNCTION oppattern_in IS 'text input';
COMMENT ON FUNCTION oppattern_out IS 'text output';
COMMENT ON FUNCTION oppattern_recv IS 'binary input';
COMMENT ON FUNCTION oppattern_send IS 'binary output';
COMMENT ON FUNCTION oppattern_eq IS 'implementation of =';
COMMENT ON OPERATOR = (oppattern, oppattern) IS 'equal';
COMMENT ON FUNCTION oppattern_ne IS 'implementation of <>';
COMMENT ON OPERATOR <> (oppattern, oppattern) IS 'not equal';
COMMENT ON FUNCTION oppattern_lt IS 'implementation of <';
COMMENT ON OPERATOR < (oppattern, oppattern) IS 'less than';
COMMENT ON FUNCTION oppattern_le IS 'implementation of <=';
COMMENT ON OPERATOR <= (oppattern, oppattern) IS 'less than or equal';
COMMENT ON FUNCTION oppattern_gt IS 'implementation of >';
COMMENT ON OPERATOR > (oppattern, oppattern) IS 'greater than';
COMMENT ON FUNCTION oppattern_ge IS 'implementation of >=';
COMMENT ON OPERATOR >= (oppattern, oppattern) IS 'greater than or equal';
COMMENT ON FUNCTION oppattern_cmp IS 'order for btree indexes';
COMMENT ON FUNCTION oppattern_hash IS 'hash';
COMMENT ON FUNCTION oppattern_hash_extended IS 'hash with a seed';
COMMENT ON FUNCTION oppattern(anyarray) IS 'cast from an array of numbers';
COMMENT ON FUNCTION oppattern_to_array IS 'cast to an array';

COMMENT ON TYPE op_values_argument IS 'an array of numbers, as an argument of a function';
COMMENT ON FUNCTION op_values_argument_from_array IS 'cast from an array';
COMMENT ON FUNCTION op_values_argument_in IS 'text input';
COMMENT ON FUNCTION op_values_argument_out IS 'text output';
COMMENT ON FUNCTION op_values_argument_recv IS 'binary input';
COMMENT ON FUNCTION op_values_argument_send IS 'binary output';

COMMENT ON TYPE op_times_argument IS 'an array of times, as an argument of a function';
COMMENT ON FUNCTION op_times_argument_from_array IS 'cast from an array';
COMMENT ON FUNCTION op_times_argument_in IS 'text input';
COMMENT ON FUNCTION op_times_argument_out IS 'text output';
COMMENT ON FUNCTION op_times_argument_recv IS 'binary input';
COMMENT ON FUNCTION op_times_argument_send IS 'binary output';
COMMENT ON FUNCTION opseries_from_pattern IS 'cast from a pattern';

COMMENT ON FUNCTION opseries(timestamptz[], float8[])
	IS 'a series from arrays of times and values, sorted by time';
COMMENT ON FUNCTION opseries(timestamptz[], op_values_argument)
	IS 'a series from arrays of times and values, sorted by time';
COMMENT ON FUNCTION opseries(op_times_argument, float8[])
	IS 'a series from arrays of times and values, sorted by time';
COMMENT ON FUNCTION opseries(op_times_argument, op_values_argument)
	IS 'a series from arrays of times and values, sorted by time';
COMMENT ON AGGREGATE opseries_agg(float8) IS 'a series of the values, in the order of the rows';
COMMENT ON AGGREGATE op_shape_agg(float8) IS 'the shape of the values';
COMMENT ON FUNCTION opseries_agg_step(internal, float8) IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(timestamptz, float8) IS 'a series of the values, sorted by time';
COMMENT ON FUNCTION opseries_agg_step(internal, timestamptz, float8) IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(timestamp, float8) IS 'a series of the values, sorted by time';
COMMENT ON FUNCTION opseries_agg_step(internal, timestamp, float8) IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(date, float8) IS 'a series of the values, sorted by time';
COMMENT ON FUNCTION opseries_agg_step_date(internal, date, float8) IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(bigint) IS 'a series of the values, in the order of the rows';
COMMENT ON AGGREGATE op_shape_agg(bigint) IS 'the shape of the values';
COMMENT ON FUNCTION opseries_agg_step_bigint(internal, bigint) IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(timestamptz, bigint) IS 'a series of the values, sorted by time';
COMMENT ON FUNCTION opseries_agg_step_bigint(internal, timestamptz, bigint)
	IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(timestamp, bigint) IS 'a series of the values, sorted by time';
COMMENT ON FUNCTION opseries_agg_step_bigint(internal, timestamp, bigint) IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(date, bigint) IS 'a series of the values, sorted by time';
COMMENT ON FUNCTION opseries_agg_step_date_bigint(internal, date, bigint) IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(opseries) IS 'timed series, joined by time';
COMMENT ON FUNCTION opseries_agg_step_series IS 'aggregate transition';
COMMENT ON AGGREGATE opseries_agg(text) IS 'a series of the numbers, in the order of the rows';
COMMENT ON FUNCTION opseries_agg_step_text IS 'aggregate transition';
COMMENT ON FUNCTION opseries_agg_final IS 'aggregate result';
COMMENT ON FUNCTION opseries_agg_final_local IS 'aggregate result';
COMMENT ON AGGREGATE op_shape_agg(timestamptz, float8) IS 'the shape of the values, by time';
COMMENT ON AGGREGATE op_shape_agg(timestamptz, bigint) IS 'the shape of the values, by time';
COMMENT ON AGGREGATE op_shape_agg(timestamp, float8) IS 'the shape of the values, by time';
COMMENT ON AGGREGATE op_shape_agg(timestamp, bigint) IS 'the shape of the values, by time';
COMMENT ON AGGREGATE op_shape_agg(date, float8) IS 'the shape of the values, by time';
COMMENT ON AGGREGATE op_shape_agg(date, bigint) IS 'the shape of the values, by time';
COMMENT ON FUNCTION op_shape_agg_final IS 'aggregate result';

COMMENT ON FUNCTION op_concat IS 'implementation of ||';
COMMENT ON FUNCTION op_length IS 'the number of points, with gaps';
COMMENT ON FUNCTION op_points IS 'a row for each point';
COMMENT ON FUNCTION op_slice IS 'the points between two positions';
COMMENT ON FUNCTION op_between IS 'the points between two times';
COMMENT ON FUNCTION op_shape IS 'the series as a pattern';
COMMENT ON FUNCTION op_match IS 'the windows that are alike to a pattern';
COMMENT ON FUNCTION op_count IS 'the number of windows that are alike to a pattern';
COMMENT ON FUNCTION op_contains IS 'implementation of @>';
COMMENT ON FUNCTION op_contains_cartesian IS 'implementation of @~';
COMMENT ON FUNCTION op_match_any IS 'the windows that are alike to any of several patterns';
COMMENT ON FUNCTION op_counts IS 'the support of each of several patterns';
COMMENT ON FUNCTION op_match_tree(integer[], float8[], oppattern[], text)
	IS 'the paths of a forest that are alike to a pattern';
COMMENT ON FUNCTION op_match_tree(integer[], op_values_argument, oppattern[], text)
	IS 'the paths of a forest that are alike to a pattern';
COMMENT ON FUNCTION op_distance IS 'the share of the pairs of points that compare differently';
COMMENT ON FUNCTION op_similar IS 'the windows nearest to an example';
COMMENT ON FUNCTION op_similar_across IS 'the windows of a collection nearest to an example';
COMMENT ON FUNCTION op_least_distance IS 'implementation of <~>';
COMMENT ON OPERATOR <~> (opseries, oppattern) IS 'the least distance of any window';
COMMENT ON FUNCTION op_downsample IS 'the median of each group of neighbouring points';
COMMENT ON FUNCTION op_frequent IS 'the patterns that occur at least min_support times';
COMMENT ON FUNCTION op_closed IS 'the frequent patterns with no extension that occurs as often';
COMMENT ON FUNCTION op_maximal IS 'the frequent patterns with no frequent extension';
COMMENT ON FUNCTION op_frequent_across IS 'the frequent patterns of a collection of series';
COMMENT ON FUNCTION op_closed_across IS 'the closed patterns of a collection of series';
COMMENT ON FUNCTION op_maximal_across IS 'the maximal patterns of a collection of series';
COMMENT ON FUNCTION op_squares IS 'the windows that are followed at once by an alike one';
COMMENT ON FUNCTION op_square_lengths IS 'one square of each half length that occurs';
COMMENT ON FUNCTION op_suffixes IS 'positions, sorted by the shape that follows them';
COMMENT ON FUNCTION op_turning_points IS 'the peaks and troughs';
COMMENT ON FUNCTION op_quantize IS 'the values, rounded to multiples of a step';
COMMENT ON FUNCTION op_mark_gaps(opseries, interval)
	IS 'a gap wherever points are too far apart, by the calendar in UTC';
COMMENT ON FUNCTION op_mark_gaps(opseries, interval, text)
	IS 'a gap wherever points are too far apart, by the calendar in a zone';
COMMENT ON FUNCTION op_next IS 'what follows a pattern, and how often';
COMMENT ON FUNCTION op_distribution IS 'the support of every pattern of one length';
COMMENT ON FUNCTION op_entropy IS 'the entropy in bits of the patterns of one length';
COMMENT ON FUNCTION op_sparkline IS 'the series as a line of bars';
COMMENT ON FUNCTION op_svg IS 'the series as an SVG line chart';
COMMENT ON FUNCTION op_chart(opseries, int4range[], text, integer, integer)
	IS 'an SVG chart with axes, a title and marked ranges';
COMMENT ON FUNCTION op_chart(opseries, timestamptz[], timestamptz[], text, integer, integer)
	IS 'an SVG chart with axes, a title and marked times';
COMMENT ON FUNCTION op_runs IS 'the longest stretches that rise, stay or fall';
COMMENT ON FUNCTION op_swings IS 'the peaks and troughs of more than some size';
COMMENT ON FUNCTION op_match_rule IS 'the windows whose points compare as a rule says';
COMMENT ON FUNCTION op_permutation_entropy IS 'the permutation entropy, as papers report it';
COMMENT ON FUNCTION op_search IS 'every occurrence of a pattern, from an index';
COMMENT ON FUNCTION op_index_info IS 'what an index holds, and its size';
COMMENT ON FUNCTION op_index_merge IS 'merges the segments of an index, as VACUUM does';
COMMENT ON FUNCTION op_index_check IS 'raises an error if an index is damaged';
COMMENT ON FUNCTION op_find IS 'the windows of a table that are alike to a pattern';
COMMENT ON FUNCTION op_find_similar IS 'the windows of a table nearest to an example';
COMMENT ON FUNCTION op_find_like IS 'the other times that an example happened, whatever the sampling';
COMMENT ON FUNCTION op_find_unusual IS 'the stretches of a table that are least like the rest';
COMMENT ON FUNCTION op_find_recurring IS 'the shapes of a table that recur under noise';
COMMENT ON FUNCTION op_mine IS 'the maximal, closed or frequent patterns of a table';
COMMENT ON FUNCTION op_series IS 'the series of each sensor of a table';
COMMENT ON VIEW op_followed IS 'the followed columns, and how much of each is stored';
COMMENT ON FUNCTION op_followed_columns IS 'implementation of op_followed';
COMMENT ON FUNCTION op_piece_days IS 'implementation of the _days view of release 0.2.0';
COMMENT ON FUNCTION op_unlogged_days IS 'implementation of the _changes view of release 0.2.0';
COMMENT ON FUNCTION opst_stored_sensors IS 'implementation of the _days view of a followed table';
COMMENT ON FUNCTION opst_day_parts IS 'implementation of the _days view of a followed table';
COMMENT ON FUNCTION opst_waiting_days IS 'implementation of the _changes view of a followed table';
COMMENT ON FUNCTION opst_shows_row IS 'the policy on the _matches table of a followed table';
COMMENT ON FUNCTION opst_author_support IS 'tells those views and that policy whose rights apply';
COMMENT ON FUNCTION opst_follow_event IS 'keeps what op_follow made in step with its table';
COMMENT ON EVENT TRIGGER opst_before_grant IS 'keeps what op_follow made in step with its table';
COMMENT ON EVENT TRIGGER opst_after_change IS 'keeps what op_follow made in step with its table';
COMMENT ON FUNCTION op_follow_trigger IS 'records the changes to a followed table';
COMMENT ON FUNCTION op_planner_support IS 'costs and row counts for the planner';
COMMENT ON FUNCTION op_search_support IS 'row counts for the planner';
COMMENT ON FUNCTION op_contains_selectivity IS 'selectivity of @>';
COMMENT ON FUNCTION op_contains_cartesian_selectivity IS 'selectivity of @~';
COMMENT ON AGGREGATE opst_gather("any", "any", "any", bytea)
	IS 'the work that the table functions send to other servers';
COMMENT ON FUNCTION opst_table_support IS 'planner support for the table functions';
COMMENT ON FUNCTION opst_gather_step IS 'aggregate transition';
COMMENT ON FUNCTION opst_gather_final IS 'aggregate result';
COMMENT ON FUNCTION opst_handler IS 'the index access method';
COMMENT ON FUNCTION opst_order_relation IS 'names the relation of opseries_ops';
COMMENT ON FUNCTION opst_cartesian_relation IS 'names the relation of opseries_cartesian_ops';
COMMENT ON PROCEDURE op_follow IS 'starts to track the changes to a table';
COMMENT ON PROCEDURE op_unfollow IS 'removes all that op_follow made for a table';
COMMENT ON PROCEDURE op_refresh IS 'brings what is stored for a followed table up to date';
COMMENT ON PROCEDURE op_forget IS 'stops keeping the matches of some patterns';
COMMENT ON OPERATOR || (opseries, opseries) IS 'one series after the other';
COMMENT ON OPERATOR @> (opseries, oppattern) IS 'contains the pattern';
COMMENT ON OPERATOR @~ (opseries, oppattern) IS 'contains the pattern under the Cartesian relation';
COMMENT ON ACCESS METHOD opst IS 'index access method for the shapes in series';
