/* XML as a tree of Lua tables, on expat. An element has its attributes under "@name", its own name
 * under `tag`, its text under `text`, and its children as a list. Names lose their prefixes. */
#include "bind/bind.h"
#include <expat.h>

static const char type_name[] = "imlab.xml";

enum { DEEPEST = 64 };

typedef struct {
    lua_State *L;
    XML_Parser parser;
    const char *problem; /* for which it was stopped; expat may still call back after that */
} reader;

static void stop(reader *r, const char *problem) {
    r->problem = problem;
    XML_StopParser(r->parser, false);
}

static const char *without_prefix(const char *name) {
    return strchr(name, ':') ? strchr(name, ':') + 1 : name;
}

/* The open elements lie on the stack. */
static void begin_element(void *context, const char *name, const char **attributes) {
    reader *r = context;
    lua_State *L = r->L;
    if (lua_gettop(L) > DEEPEST || !lua_checkstack(L, 4))
        stop(r, "it is nested too deep");
    if (r->problem)
        return;
    lua_newtable(L);
    set_string(L, "tag", without_prefix(name));
    for (; attributes[0]; attributes += 2) {
        lua_pushfstring(L, "@%s", without_prefix(attributes[0]));
        lua_pushstring(L, attributes[1]);
        lua_rawset(L, -3);
    }
}

static void end_element(void *context, const char *name) {
    (void)name;
    const reader *r = context;
    if (!r->problem)
        lua_rawseti(r->L, -2, (lua_Integer)lua_rawlen(r->L, -2) + 1);
}

static void add_text(void *context, const char *text, int size) {
    enum { LONGEST = 1 << 18 }; /* more than a spreadsheet's cell holds */
    lua_State *L = ((reader *)context)->L;
    int parts = lua_getfield(L, -1, "text") == LUA_TSTRING ? 2 : 1;
    lua_pushlstring(L, text, parts == 2 && lua_rawlen(L, -1) > LONGEST ? 0 : (size_t)size);
    lua_concat(L, parts);
    lua_setfield(L, parts == 2 ? -2 : -3, "text");
    lua_pop(L, 2 - parts);
}

/* Entities could make a small file a huge one. */
static void refuse_doctype(void *context, const char *name, const char *system, const char *public,
                           int has_subset) {
    (void)name, (void)system, (void)public, (void)has_subset;
    stop(context, "it declares a document type");
}

static int close_parser(lua_State *L) {
    reader *r = luaL_checkudata(L, 1, type_name);
    XML_ParserFree(r->parser);
    r->parser = NULL;
    return 0;
}

/* decode_xml(text) returns the root element. */
static int decode(lua_State *L) {
    bytes text = bytes_check(L, 1);
    luaL_argcheck(L, text.size < INT32_MAX, 1, "it is too long");
    lua_settop(L, 1);
    reader *r = new_object(L, type_name, sizeof *r);
    lua_toclose(L, -1);
    *r = (reader){L, XML_ParserCreate(NULL)};
    if (!r->parser)
        raise_error(L, "not enough memory");
    XML_SetUserData(r->parser, r);
    XML_SetElementHandler(r->parser, begin_element, end_element);
    XML_SetCharacterDataHandler(r->parser, add_text);
    XML_SetStartDoctypeDeclHandler(r->parser, refuse_doctype);
    lua_newtable(L);
    if (XML_Parse(r->parser, text.data, (int)text.size, true) != XML_STATUS_OK)
        raise_error(L, "its XML is damaged: %s",
                    r->problem ? r->problem : XML_ErrorString(XML_GetErrorCode(r->parser)));
    lua_rawgeti(L, -1, 1);
    return 1;
}

void open_xml(lua_State *L) {
    define_type(L, type_name, NULL, close_parser);
    luaL_setfuncs(L, (luaL_Reg[]){{"decode_xml", decode}, {0}}, 0);
}
