/* Gets parallel workers for a query that measures distances. */
#ifndef OPST_PARALLEL_SCAN_H
#define OPST_PARALLEL_SCAN_H

extern void parallel_scan_install(void);

#endif
