-- Where a frame's pilots lie, and what the receiver sees on them.
local Link = require "imlab.values.link"
local parts = require "imlab.plot.series"

local pilots = {}

--- A wider band is shown by its two ends.
local MOST_SUBCARRIERS, LOWEST, HIGHEST = 64, 36, 16

--- The letter of an antenna's pilots in link:cells.
---@param antenna integer
---@return string
local function letter_of(antenna) return string.char(("a"):byte() + antenna - 1) end

--- Whether the antenna trains in this symbol.
---@param info table
---@param symbol integer
---@param antenna integer
---@return boolean
local function trains_in(info, symbol, antenna)
  return info.training > 0 and (symbol - 1) % (info.training + info.symbols) + 1 == antenna
end

---@param link table
---@param antenna integer
---@param from integer
---@param to integer
---@return table
local function panel(link, antenna, from, to)
  local state, word = Link.state(link), link.pilot_spacing and "pilots" or "training"
  local data = parts.new_tiles("data", parts.BLUE, 0.3, 0.8, 0.8)
  local own =
    parts.new_tiles(link.tx > 1 and word .. " of tx " .. antenna or word, parts.RED, 0.9, 0.8, 0.8)
  local others = parts.new_tiles("of other tx", parts.ORANGE, 0.45, 0.8, 0.8)
  local empty = parts.new_tiles("empty", parts.BLACK, 0.08, 0.8, 0.8)
  for symbol = 1, state.info.frame_symbols do
    local cells = state.handle:cells(symbol)
    for k = from, to do
      local cell = cells:sub(k, k)
      local is_own = cell == letter_of(antenna) or trains_in(state.info, symbol, antenna)
      parts.add(
        cell == "D" and data or cell == "." and empty or is_own and own or others,
        k,
        symbol
      )
    end
  end
  local series = {}
  for _, one in ipairs { data, own, others, empty } do
    series[#series + 1] = one.x[1] and one or nil
  end
  return {
    xlabel = "Subcarrier",
    ylabel = "OFDM symbol",
    whole_x = true,
    whole_y = true,
    is_crowded = true,
    xrange = { from - 0.5, to + 0.5 },
    yrange = { 0.5, state.info.frame_symbols + 0.5 },
    series = series,
  }
end

--- The time-frequency grid.
---@param frame table
---@param options table
---@return table
function pilots.figure(frame, options)
  local link, antenna = frame.link, options.antenna or 1
  if link.nfft <= MOST_SUBCARRIERS then
    local whole = panel(link, antenna, 1, link.nfft)
    whole.title = "The frame's cells"
    return whole
  end
  local guard = math.max(0, (link.nfft - link.used) // 2 - 2)
  local lower = panel(link, antenna, guard + 1, guard + LOWEST)
  local upper = panel(link, antenna, link.nfft - guard - HIGHEST + 1, link.nfft - guard)
  lower.title, upper.title, upper.aside = "The lowest cells", "The highest", "highest cells"
  return { panels = { lower, upper } }
end

--- The symbol whose estimate is shown: the middle one, or with pilots the last before it that has them.
---@param link table
---@return integer
function pilots.shown_symbol(link)
  local middle = Link.state(link).info.frame_symbols // 2
  return middle - middle % link.pilot_period + 1
end

--- |y / pilot|^2 in that symbol, in dB. Nothing on a link without pilots.
---@param frame table
---@param antenna integer
---@param rx integer
---@return table?
function pilots.raw(frame, antenna, rx)
  local link, symbol = frame.link, pilots.shown_symbol(frame.link)
  local series = parts.new_series("y / pilot", "dots", parts.GREEN)
  series.marker = 2
  for k in Link.state(link).handle:cells(symbol):gmatch("()" .. letter_of(antenna)) do
    local at = (symbol - 1) * link.nfft + k
    local sent = frame.subcarriers[antenna][at]:abs2()
    if sent > 0 then parts.add(series, k, parts.decibels(frame.spectrum[rx][at]:abs2() / sent)) end
  end
  return series.x[1] and series or nil
end

return pilots
