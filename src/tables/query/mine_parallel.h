/* Mines the parts of a text in PostgreSQL's parallel workers. */
#ifndef OPST_MINE_PARALLEL_H
#define OPST_MINE_PARALLEL_H

#include "server/compat.h"
#include "storage/dsm.h"

#include "core/mining/mining.h"

typedef struct mine_team
{
	mining_crew crew;
	dsm_segment *text; /* NULL if the call works alone */
} mine_team;

/* The most points that are mined with no worker. */
extern uint64 team_most_alone(void);

/* If the text is worth workers, it moves to shared memory. Set crew.progress afterwards. */
extern void team_begin(mine_team *team, packed_text *text);

/* The text goes with it. */
extern void team_end(mine_team *team);

#endif
