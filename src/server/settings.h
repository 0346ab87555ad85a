/* The values of the opst.* settings. */
#ifndef OPST_SETTINGS_H
#define OPST_SETTINGS_H

extern int settings_memory_limit; /* kilobytes */
extern int settings_max_rows;     /* 0 is no limit */
extern int settings_set_method;   /* a set_method */

extern void settings_define(void);

#endif
