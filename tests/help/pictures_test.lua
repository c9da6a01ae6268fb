-- The manual's pictures of the full-screen view show today's program. scripts/pictures writes into
-- each how to make its screen again, and a checksum of that screen's text.
local t = require "support"
local Terminal = require "terminal"

for _, name in ipairs { "tui.png", "tui-small.png", "tui.gif" } do
  t.test(name .. " is up to date", function()
    local width, height, settings, keys, sum = t.read(t.source .. "/docs/images/" .. name)
      :match("imlab screen|(%d+)x(%d+)|(.-)|(.-)|(.-)|")
    assert(sum, "it does not say what it shows; run scripts/pictures screens")
    local command = ("%s --tui -e %s"):format(t.program, t.quote(settings))
    local terminal <close> = Terminal.open(command, tonumber(width), tonumber(height))
    terminal:expect("? help")
    terminal:press(keys)
    t.eventually(
      function()
        t.write("screen.txt", (terminal:screen():gsub("[ \n]", "")))
        return t.succeeds("cksum <screen.txt") == sum .. "\n"
      end,
      function()
        return "the picture's screen; run scripts/pictures screens. It is now\n"
          .. terminal:screen()
      end
    )
  end)
end
