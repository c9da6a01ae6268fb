#include "base/common.h"

void (*cancel_pause)(void);
