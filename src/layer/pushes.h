/* Remembers push constants and push data, to repeat them after a decode. It keeps those of every
 * stage, since all stages may share one store. */
#ifndef GDTOOL_LAYER_PUSHES_H
#define GDTOOL_LAYER_PUSHES_H

#include "layer/recorder.h"

void pushes_repeat(const struct recorder *recorder);
void pushes_clear(struct recorder *recorder);

extern const struct hook pushes_hooks[];

#endif
