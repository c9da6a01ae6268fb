-- A scheme as a list of words.
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

local Codebook = value.class("codebook")
value.expose(Codebook, { "words" })

Codebook.keys = { "bits", "index_bits", "joint", "variable" }

local SHOWN_ROWS, SHOWN_VALUES = 64, 8

---@param given any a count of leading bits, or a list of places
---@param bits integer
---@return integer[]
local function read_index_bits(given, bits)
  local places, is_index = {}, {}
  if check.is_plain(given) then
    for i, place in ipairs(given) do
      is_index[check.integer(("index_bits[%d]"):format(i), place, 1, bits)] = true
    end
  end
  local leading = check.is_plain(given) and 0 or check.integer("index_bits", given or 0, 0, bits)
  for place = 1, bits do
    places[#places + 1] = (place <= leading or is_index[place]) and place or nil
  end
  return places
end

---@param words Array
---@return integer
local function bits_of(words) return math.floor(math.log(#words, 2) + 0.5) end

---@param source any
---@param options table?
---@return Codebook
function Codebook.make(source, options)
  options = check.options("im.codebook", options, Codebook.keys)
  local given = require("imlab.files.words").read(source, options)
  local words = native.scale_words(given)
  return Codebook.new {
    given = given, -- before scaling, so that it saves exactly
    words = words,
    index_bits = read_index_bits(options.index_bits, bits_of(words)),
  }
end

--- A native link's words, at the scale at which it sends them.
---@param handle userdata
---@param index_bits integer
---@return Codebook
function Codebook.of_link(handle, index_bits)
  local words = native.words_of(handle)
  return Codebook.new {
    given = words,
    words = words,
    index_bits = read_index_bits(index_bits, bits_of(words)),
  }
end

--- What native.link takes.
---@param codebook Codebook
---@return table
function Codebook.binding(codebook)
  local state, mask = Codebook.state(codebook), 0
  for _, place in ipairs(state.index_bits) do
    mask = mask | 1 << bits_of(state.words) - place
  end
  return { words = state.given, index_mask = mask }
end

--- As plain data, which is shared and must not be changed.
---@param codebook Codebook
---@return table
function Codebook.to_plain(codebook)
  local state = Codebook.state(codebook)
  state.plain = state.plain
    or {
      name = "codebook",
      words = state.given:table(),
      joint = #state.words.shape == 3,
      index_bits = state.index_bits[1] and state.index_bits or 0,
    }
  return state.plain
end

---@param plain table
---@return Codebook
function Codebook.from_plain(plain)
  if not check.is_plain(plain.words) then check.refuse("words", plain.words, "a list") end
  return Codebook.make(plain.words, { joint = plain.joint, index_bits = plain.index_bits })
end

---@param state table
---@return table
function Codebook.identity(state) return { state.given, state.index_bits } end

---@param state table
---@return {[1]: number, [2]: integer}
local function spread(state)
  state.spread = state.spread or { native.measure_words(state.given) }
  return state.spread
end

---@param words Array
---@return number
local function energy_of_a_subcarrier(words) return words:abs2():sum() / (#words * words.shape[2]) end

---@type table<string, fun(state: table): any>
local FIELDS = {
  size = function(state) return #state.words end,
  bits = function(state) return bits_of(state.words) end,
  n = function(state) return state.words.shape[2] end,
  tx = function(state) return state.words.shape[3] end,
  index_bits = function(state) return check.copy(state.index_bits) end,
  rate = function(state) return bits_of(state.words) / state.words.shape[2] end,
  diversity = function(state) return spread(state)[2] end,
  min_distance = function(state)
    return spread(state)[1] / math.sqrt(energy_of_a_subcarrier(native.scale_words(state.given)))
  end,
}
for key, field in pairs(FIELDS) do
  Codebook.fields[key] = field
end

---@param state table
---@param row any
---@return Array?
function Codebook.item(state, row)
  if row == #state.words + 1 then return nil end -- where ipairs ends
  return state.words[check.integer("row", row, 1, #state.words)]
end

---@param self Codebook
---@return integer
function Codebook.meta.__len(self) return self.size end

---@param z Array
---@return string
local function brief(z)
  return math.abs(z.im) < 1e-9 and ("%.2f"):format(z.re):gsub("^%-?0%.00$", "0") or text.complex(z)
end

--- Rows first to last under a heading. A word for all antennas lists them subcarrier by subcarrier.
---@param state table
---@param first integer
---@param last integer
---@return string[]
function Codebook.lines(state, first, last)
  local n, tx = FIELDS.n(state), FIELDS.tx(state)
  local rows, size = { { "row", "bits" } }, n * (tx or 1)
  for i = 0, math.min(size, SHOWN_VALUES) - 1 do
    local subcarrier = (n > 1 or not tx) and "n=" .. i // (tx or 1) + 1 or ""
    rows[1][i + 3] = subcarrier .. (tx and (n > 1 and " " or "") .. "t=" .. i % tx + 1 or "")
  end
  for number = first, math.min(last, #state.words) do
    local row, word =
      { tostring(number), text.binary(number - 1, FIELDS.bits(state)) },
      state.words[number]:reshape(size)
    for i = 1, math.min(size, SHOWN_VALUES) do
      row[i + 2] = brief(word[i])
    end
    row[#row + 1] = size > SHOWN_VALUES and "..." or nil
    rows[#rows + 1] = row
  end
  return text.columns(rows)
end

---@param state table
---@return string[]
function Codebook.summary(state)
  local tx, diversity = FIELDS.tx(state), FIELDS.diversity(state)
  return {
    ("%d words on %s, %s; index bits: %s"):format(
      #state.words,
      text.count(FIELDS.n(state), "subcarrier"),
      tx and ("one for all %d antennas"):format(tx) or "one for each antenna",
      state.index_bits[1] and table.concat(state.index_bits, " ") or "none"
    ),
    ("rate %s bits a subcarrier; minimum distance %s; diversity order %d x rx"):format(
      text.number(FIELDS.rate(state)),
      text.number(FIELDS.min_distance(state)),
      diversity
    ),
  }
end

---@param state table
---@return string
function Codebook.show(state)
  local lines = text.append(Codebook.summary(state), Codebook.lines(state, 1, SHOWN_ROWS))
  if #state.words > SHOWN_ROWS then lines[#lines + 1] = ("... to row %d"):format(#state.words) end
  return table.concat(lines, "\n")
end

return Codebook
