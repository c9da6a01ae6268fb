-- Text for terminals: widths, styles, numbers and columns.
local native = require "imlab.native"
local settings = require "imlab.util.settings"

local text = { BOLD = 1, DIM = 2, REVERSE = 7, RED = 31, GREEN = 32, YELLOW = 33, CYAN = 36 }

local STYLE = "\27%[%d+m"

---@param bytes string
---@return string
local function escaped(bytes)
  return (bytes:gsub(".", function(byte) return ("\\x%02x"):format(byte:byte()) end))
end

--- Users' text with control characters and broken UTF-8 spelled out, so that it stays text.
---@param s string
---@param keep_lines boolean?
---@return string
function text.safe(s, keep_lines)
  s = s:gsub("[%z\1-\31\127]", function(control)
    if control == "\n" then return keep_lines and control or "\\n" end
    return control == "\t" and " " or escaped(control)
  end)
  s = s:gsub("\194[\128-\159]", escaped):gsub("\239\191[\190\191]", escaped) -- which XML forbids
  return utf8.len(s) and s or (s:gsub("[\128-\255]+", escaped))
end

---@param fd integer
---@return boolean
function text.is_interactive(fd) return native.terminal(fd) ~= nil and os.getenv("TERM") ~= "dumb" end

---@return boolean
function text.colour_allowed() return (os.getenv("NO_COLOR") or "") == "" end

---@param s string
---@param style integer?
---@return string
function text.styled(s, style) return style and ("\27[%dm%s\27[0m"):format(style, s) or s end

--- In a colour, unless NO_COLOR is set.
---@param s string
---@param colour integer
---@return string
function text.coloured(s, colour) return text.styled(s, text.colour_allowed() and colour or nil) end

---@param s string
---@return string
function text.unstyled(s) return (s:gsub(STYLE, "")) end

---@param s string
---@return integer
function text.width(s)
  if not s:find("[\27\128-\255]") then return #s end
  s = s:gsub(STYLE, "")
  local width = #s
  for character in s:gmatch("[\194-\244][\128-\191]+") do
    width = width - #character + native.cell_width(utf8.codepoint(character, 1, 1, true))
  end
  return width
end

--- Cuts a line to a width, keeping its styles.
---@param s string
---@param width integer
---@return string
function text.clip(s, width)
  if text.width(s) <= width then return s end
  local kept, at = {}, 1
  while at <= #s do
    local piece = s:match("^" .. STYLE, at) or s:match("^.[\128-\191]*", at)
    width = width - text.width(piece)
    if width >= 0 or piece:byte() == 27 then kept[#kept + 1] = piece end
    at = at + #piece
  end
  return table.concat(kept)
end

--- Cuts a line to a width between two words, and marks the cut.
---@param s string
---@param width integer
---@return string
function text.shorten(s, width)
  if text.width(s) <= width then return s end
  local mark = native.utf8 and " …" or " ..."
  local kept = text.clip(s, width - text.width(mark) + 1):match("^(.*%S) ")
  kept = kept or text.clip(s, width - text.width(mark))
  return text.clip(kept .. (s:find(STYLE) and "\27[0m" or "") .. mark, width)
end

---@param s string
---@param width integer
---@return string
function text.pad(s, width) return s .. (" "):rep(width - text.width(s)) end

---@param s string
---@return string[]
function text.lines(s)
  local lines = {}
  for line in (s:gsub("\n$", "") .. "\n"):gmatch("(.-)\n") do
    lines[#lines + 1] = line
  end
  return lines
end

--- Fills lines with words, or with the given pieces.
---@param pieces string|string[]
---@param width integer
---@param gap string?
---@return string[]
function text.wrap(pieces, width, gap)
  if type(pieces) == "string" then
    local words = {}
    for word in pieces:gmatch("%S+") do
      words[#words + 1] = word
    end
    pieces = words
  end
  gap = gap or " "
  local lines = {}
  for _, piece in ipairs(pieces) do
    if #lines > 0 and text.width(lines[#lines] .. gap .. piece) <= width then
      lines[#lines] = lines[#lines] .. gap .. piece
    else
      lines[#lines + 1] = piece
    end
  end
  return lines
end

--- Makes lines fit a width. A sentence goes on in the next line, and a row of a table is shortened.
---@param lines string[]
---@param width integer
---@return string[]
function text.fold(lines, width)
  local folded = {}
  for _, line in ipairs(lines) do
    if text.width(line) <= width or line:find("%S  +%S") then
      folded[#folded + 1] = text.shorten(line, width)
    else
      local indent = line:match("^ ? ?")
      for _, part in ipairs(text.wrap(line, width - #indent)) do
        folded[#folded + 1] = indent .. part
      end
    end
  end
  return folded
end

--- Filled paragraphs, and indented blocks as they are.
---@param words string
---@param width integer
---@return {is_block: boolean, lines: string[]}[]
function text.paragraphs(words, width)
  local paragraphs = {}
  for paragraph in (words .. "\n\n"):gmatch("(.-)\n\n+") do
    local is_block = paragraph:find("^ ") ~= nil
    paragraphs[#paragraphs + 1] = {
      is_block = is_block,
      lines = is_block and text.lines(paragraph) or text.wrap(paragraph, width),
    }
  end
  return paragraphs
end

--- Aligns rows of cells. `align` has an "l" for each column that is not set to the right.
---@param rows string[][]
---@param align string?
---@param gap string?
---@return string[]
function text.columns(rows, align, gap)
  local widths, lines = {}, {}
  for _, row in ipairs(rows) do
    for i, cell in ipairs(row) do
      widths[i] = math.max(widths[i] or 0, text.width(cell))
    end
  end
  for number, row in ipairs(rows) do
    local cells = {}
    for i, cell in ipairs(row) do
      local room = (" "):rep(widths[i] - text.width(cell))
      cells[i] = (align or ""):sub(i, i) == "l" and cell .. room or room .. cell
    end
    lines[number] = table.concat(cells, gap or "  "):match("^.*[^ ]") or ""
  end
  return lines
end

--- Two blocks of lines side by side.
---@param left string[]
---@param width integer
---@param right string[]
---@return string[]
function text.beside(left, width, right)
  local lines = {}
  for i = 1, math.max(#left, #right) do
    lines[i] = text.pad(text.clip(left[i] or "", width), width) .. (right[i] or "")
  end
  return lines
end

---@param list any[]
---@param more any[]
---@return any[]
function text.append(list, more) return table.move(more, 1, #more, #list + 1, list) end

---@param s string
---@return string
local function short_exponent(s) return (s:gsub("e%+?(%-?)0*(%d)", "e%1%2")) end

--- Such as 1.23e-5.
---@param x number
---@return string
function text.rate(x) return x == 0 and "0" or short_exponent(("%.2e"):format(x)) end

--- A rate that someone has asked for, such as 1e-4 or 0.5.
---@param x number
---@return string
function text.target(x)
  return x >= 0.1 and ("%g"):format(x) or (short_exponent(("%.5e"):format(x)):gsub("%.?0*e", "e"))
end

---@param x number
---@param digits integer?
---@return string
function text.number(x, digits)
  digits = digits or 3
  if math.abs(x) >= 10 ^ digits and math.abs(x) < 1e6 then return ("%.0f"):format(x) end
  return x == 0 and "0" or short_exponent(("%." .. digits .. "g"):format(x))
end

--- An SNR. One without a name is Eb/N0.
---@param snr number
---@param axis Axis
---@return string
function text.decibels(snr, axis) return ("%s%g dB"):format(axis == "esn0" and "Es/N0 " or "", snr) end

---@param z number|Array
---@return string
function text.complex(z)
  if type(z) == "number" then return text.number(z) end
  local size = z:abs()
  if size == 0 then return "0" end
  if size < 0.005 or size >= 1000 then return short_exponent(("%.1e%+.1ej"):format(z.re, z.im)) end
  if size < 0.03 then return ("%.3f%+.3fj"):format(z.re, z.im) end
  return (("%.2f%+.2fj"):format(z.re, z.im):gsub("^%-0%.00", "0.00"):gsub("%-0%.00j", "+0.00j"))
end

---@param indices integer[]
---@return string
function text.set(indices) return "{" .. table.concat(indices, ",") .. "}" end

---@param number integer
---@param width integer
---@return string
function text.binary(number, width)
  local bits = {}
  for i = 1, width do
    bits[i] = (number >> (width - i)) & 1
  end
  return table.concat(bits)
end

---@param number number
---@param noun string
---@return string
function text.count(number, noun) return ("%s %s%s"):format(number, noun, number == 1 and "" or "s") end

---@param seconds number
---@return string
function text.duration(seconds)
  if seconds < 100 then return ("%.1f s"):format(seconds) end
  return seconds < 6000 and ("%.0f min"):format(seconds / 60) or ("%.1f h"):format(seconds / 3600)
end

--- Says on standard error what imlab is doing.
---@param message string
---@param ... any
function text.inform(message, ...)
  if settings.erase_progress then settings.erase_progress() end
  if settings.leader then io.stderr:write("imlab: ", text.safe(message:format(...)), "\n") end
end

--- The same for what a user may not expect.
---@param message string
---@param ... any
function text.warn(message, ...)
  if not settings.on_warning then return text.inform(message, ...) end
  if settings.erase_progress then settings.erase_progress() end
  if settings.leader then settings.on_warning(text.safe(message:format(...))) end
end

return text
