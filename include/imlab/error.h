/* How libimlab reports failure. The library never prints and never exits. */
#ifndef IMLAB_ERROR_H
#define IMLAB_ERROR_H

#define IMLAB_API __attribute__((visibility("default")))

/* A call that returns false or NULL has written its reason here. The caller owns the struct. */
typedef struct {
    char message[2048];
} imlab_error;

#endif
