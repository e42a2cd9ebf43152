/* Shows the faults and progress of verify and repair. */
#ifndef SRUAR_TOOLS_FAULTS_H
#define SRUAR_TOOLS_FAULTS_H

#include "shell/command.h"

/* Options that print each fault as a line on standard error. */
sruar_check_options fault_options(invocation *call);

#endif
