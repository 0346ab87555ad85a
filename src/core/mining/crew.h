/* Who mines the parts of a text, and hears of the progress. */
#ifndef OPST_CREW_H
#define OPST_CREW_H

#include "core/mining/parts.h"

typedef struct mining_crew mining_crew;
struct mining_crew
{
	uint32_t processes;
	size_t shared_bytes; /* that count against the memory limit, unknown to the host */

	/* For more than one process: appends every part, or returns false as parts_mine does. */
	bool (*mine_parts)(mining_crew *crew, const parts_plan *plan, part_nodes *all);

	/* Hears how many points have been sorted. It may be NULL. */
	void (*progress)(mining_crew *crew, uint32_t done);
};

HOST_INLINE void
crew_report(mining_crew *crew, uint32_t done)
{
	if (crew->progress != NULL)
		crew->progress(crew, done);
}

#endif
