-- Prints docs/reference.md from the text of help(): scripts/run tools/reference.lua > docs/reference.md
local help = require "imlab.help"
local text = require "imlab.util.text"

print("# Lua reference\n")
print(
  "`help()` at the prompt gives this same text. `tools/reference.lua` writes the page from it.\n"
)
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
    print("\n```lua\n" .. topic.example .. "\n```")
  end
end
