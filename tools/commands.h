/* The tool's commands, each defined in the file of its name. */
#ifndef SRUAR_TOOLS_COMMANDS_H
#define SRUAR_TOOLS_COMMANDS_H

#include "shell/command.h"

extern const command create_command;
extern const command append_command;
extern const command add_command;
extern const command list_command;
extern const command extract_command;
extern const command verify_command;
extern const command repair_command;
extern const command protect_command;
extern const command index_command;
extern const command inspect_command;

#endif
