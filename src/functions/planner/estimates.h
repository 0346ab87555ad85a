/* What the planner is told about series and patterns. The index's cost estimate shares it. */
#ifndef OPST_ESTIMATES_H
#define OPST_ESTIMATES_H

#include "server/compat.h"
#include "nodes/pathnodes.h"

#include "core/match/match.h"

/* The chance that a window of typical data is alike to the first `points` points of a pattern. */
extern double estimate_match_chance(const match_pattern *pattern, uint32 points);

/* An expression's value, if the planner can tell it and it is not NULL. */
extern Const *estimate_value(PlannerInfo *root, Node *expression);

/* Prepares the pattern if the planner can tell its value. */
extern bool estimate_pattern(PlannerInfo *root, Node *expression, match_relation relation,
                             match_pattern *pattern);

/* What scanning one point costs, in cpu_operator_costs. */
#define ESTIMATE_SCAN_OPERATORS 0.02

/* For a pattern that is not known when planning. */
#define ESTIMATE_UNKNOWN_CHANCE 1e-5

#endif
