/* Turns the command line into the options of a transfer, with its device. */
#ifndef GDTOOL_CLI_TRANSFER_SETUP_H
#define GDTOOL_CLI_TRANSFER_SETUP_H

#include "cli/console.h"
#include "cli/options.h"
#include "stream/transfer.h"

/* For the CPU, whichever backend was asked for. An action that only reads is a test. */
struct transfer_options transfer_setup_cpu(const struct options *options);

struct transfer_setup {
    struct transfer_options transfer;
    struct console *console;
};

/* Opens the backend that was asked for. After success, transfer_setup_close must follow. */
bool transfer_setup_open(struct transfer_setup *setup, const struct options *options,
                         struct console *console, struct error *error);
void transfer_setup_close(struct transfer_setup *setup);

/* The name of the backend that decodes, or NULL if nothing is decoded. */
const char *transfer_setup_backend(const struct transfer_setup *setup);

#endif
