/* Joins the stages of that search, which are the same here and on another server. */
#include "postgres.h"

#include "tables/cells/like_feed.h"

static void
note_pick(void *arg, uint64 place)
{
	like_feed *feed = arg;

	notes_add(&feed->notes, place,
	          (time_range){feed->search.picked->start, feed->search.picked->last_start});
}

point_sink *
like_feed_begin(like_feed *feed, const remote_task *task, time_axis *axis, table_query *query)
{
	feed->list = (nearest_list){
		.wanted = task->wanted, .apart = 1, .bound = task->bound, .noted = note_pick, .arg = feed};
	feed->notes = (window_notes){.list = &feed->list, .query = query};
	return cell_feed_begin(&feed->points, axis, task->max_gap,
	                       like_begin(&feed->search, &task->like, &feed->list));
}
