-- Prints a page of the manual from the text of help():
--   scripts/run tools/reference.lua > docs/reference.md
--   scripts/run tools/reference.lua glossary > docs/glossary.md
local help = require "imlab.help"
local text = require "imlab.util.text"

if arg[1] == "glossary" then
  print('# Glossary\n\n`help("subblock")` at the prompt explains any of these terms.')
  for _, term in ipairs(require("imlab.help.glossary").terms) do
    print("\n" .. table.concat(text.wrap(("**%s.** %s"):format(term.name, term.text), 80), "\n"))
  end
  return
end

print("# Lua reference\n")
print("`help()` at the prompt gives this same text, with an example for every name.\n")
for _, chapter in ipairs(help.chapters) do
  print(("- [%s](#%s)"):format(chapter.title, (chapter.title:lower():gsub(",", ""):gsub(" ", "-"))))
end
for _, chapter in ipairs(help.chapters) do
  print("\n## " .. chapter.title)
  for _, topic in ipairs(chapter.topics) do
    print(("\n### `%s`"):format(topic.call))
    for _, paragraph in ipairs(text.paragraphs(topic.text, 100)) do
      local body = table.concat(paragraph.lines, "\n")
      print(
        "\n" .. (paragraph.is_block and "```\n" .. body .. "\n```" or body:gsub("[*<%[]", "\\%0"))
      )
    end
    if topic.example:find("\n") then -- a single line says little beyond the heading
      print("\n```lua\n" .. topic.example .. "\n```")
    end
  end
end
