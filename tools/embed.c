/* embed OUTPUT ROOT FILE...: writes the files, named by their paths below ROOT, as C arrays. */
#include <stdbool.h>
#include <stdio.h>

static bool write_array(FILE *out, const char *root, const char *name, int number) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", root, name);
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
        fprintf(out, "{\"%s\", file_%d, sizeof file_%d - 1},\n", argv[i], i, i);
    fputs("{0}};\n", out);
    return fclose(out) == 0 && ok ? 0 : 1;
}
