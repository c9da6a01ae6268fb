/* embed OUTPUT ROOT FILE...: writes the files as C arrays. Each path begins with ROOT, and the
 * rest of it is the file's name. */
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static bool write_array(FILE *out, const char *root, const char *path, int number) {
    if (strncmp(path, root, strlen(root)) != 0 || path[strlen(root)] != '/') {
        fprintf(stderr, "%s does not begin with %s/\n", path, root);
        return false;
    }
    FILE *in = fopen(path, "rb");
    if (!in) {
        perror(path);
        return false;
    }
    fprintf(out, "static const unsigned char file_%d[] = {", number);
    for (int byte; (byte = getc(in)) != EOF;)
        fprintf(out, "%d,%s", byte, byte == '\n' ? "\n" : "");
    fputs("0};\n", out);
    return fclose(in) == 0;
}

int main(int argc, char **argv) {
    FILE *out = argc > 3 ? fopen(argv[1], "w") : NULL;
    if (!out) {
        fputs("usage: embed OUTPUT ROOT FILE..., with an OUTPUT that can be written\n", stderr);
        return 2;
    }
    bool ok = true;
    fputs("#include \"bind/bind.h\"\n", out);
    for (int i = 3; ok && i < argc; i++)
        ok = write_array(out, argv[2], argv[i], i);
    fputs("const embedded_file embedded_files[] = {\n", out);
    for (int i = 3; i < argc; i++)
        fprintf(out, "{\"%s\", file_%d, sizeof file_%d - 1},\n", argv[i] + strlen(argv[2]) + 1, i,
                i);
    fputs("{0}};\n", out);
    return fclose(out) == 0 && ok ? 0 : 1;
}
