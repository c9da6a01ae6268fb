#include "check.h"

int check_all(void) PER_ISA(check_all);

int check_all(void) {
    return check_air() + check_parts() + check_detectors() + check_codes();
}
