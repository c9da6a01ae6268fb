-- Figures of waveforms and equalizers, and of the moving channel that they are for.
local native = require "imlab.native"
local Equalizer = require "imlab.values.equalizer"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local parts = require "imlab.plot.series"

---@type table<string, fun(frame: table, options: table): table>
local KINDS = {}

local MOST_TILES, DOPPLER_ROWS, SHOWN_CELLS, SHOWN_SYMBOLS = 128, 65, 16, 8

--- Each shade reaches down to this many dB below the peak.
local SHADES = { { 5, 1 }, { 10, 0.47 }, { 20, 0.25 }, { 30, 0.1 } }

--- Tiles that are darker for more power.
---@param spots {x: number, y: number, power: number}[]
---@param width number
---@param height number
---@return table[]
local function shaded(spots, width, height)
  local peak, series = 1e-300, {}
  for _, spot in ipairs(spots) do
    peak = math.max(peak, spot.power)
  end
  for i, shade in ipairs(SHADES) do
    series[i] = parts.new_tiles(("to -%d dB"):format(shade[1]), parts.BLUE, shade[2], width, height)
  end
  for _, spot in ipairs(spots) do
    local below, i = -parts.decibels(spot.power / peak), 1
    while SHADES[i] and below > SHADES[i][1] do
      i = i + 1
    end
    if series[i] then parts.add(series[i], spot.x, spot.y) end
  end
  for i = #series, 2, -1 do
    if not series[i].x[1] then table.remove(series, i) end
  end
  return series
end

---@param frame table
---@param values Array one antenna's [k]
---@param title string
---@param xlabel string
---@return table
local function energy_panel(frame, values, title, xlabel)
  local link, info, spots = frame.link, Link.state(frame.link).info, {}
  local guard, power = (link.nfft - link.used) // 2, native.parts(values:abs2())
  local cells, symbols = math.min(link.used, SHOWN_CELLS), math.min(link.symbols, SHOWN_SYMBOLS)
  for symbol = info.training + 1, info.training + symbols do
    for k = guard + 1, guard + cells do
      spots[#spots + 1] = { x = k, y = symbol, power = power[(symbol - 1) * link.nfft + k] }
    end
  end
  if cells * symbols < link.used * link.symbols then -- as text, only the title is sure to show
    title = ("%s, %dx%d of %dx%d"):format(title, cells, symbols, link.used, link.symbols)
  end
  return {
    title = title,
    xlabel = xlabel .. parts.first_of(cells, link.used),
    ylabel = "OFDM symbol",
    whole_x = true,
    whole_y = true,
    is_crowded = true,
    xrange = { guard + 0.5, guard + cells + 0.5 },
    yrange = { info.training + 0.5, info.training + symbols + 0.5 },
    series = shaded(spots, 0.8, 0.8),
  }
end

function KINDS.cells(frame, options)
  local t = options.antenna or 1
  if not frame.spread then
    return energy_panel(frame, frame.subcarriers[t], "Cells are subcarriers", "Subcarrier")
  end
  local before = energy_panel(frame, frame.subcarriers[t], "Before the map", "Position")
  before.aside = "before"
  if Link.state(frame.link).info.spreads_over_frame then
    before.xlabel, before.ylabel = before.xlabel:gsub("Position", "Delay"), "Doppler"
  end
  return { panels = { before, energy_panel(frame, frame.spread[t], "After the map", "Subcarrier") } }
end

--- The estimates of the cells of data, and how far they are from what was sent.
---@param frame table
---@param estimates Array [t][k]
---@param antenna integer?
---@param title string
---@return table
local function cloud_panel(frame, estimates, antenna, title)
  local on = parts.new_series(nil, "dots", parts.BLUE)
  local off = parts.new_series(nil, "faint", parts.ORANGE)
  local re, im = native.parts(estimates)
  local sent, variance = native.parts(frame.subcarriers:abs2()), native.parts(frame.uncertainty)
  local missed, each = native.parts((estimates - frame.subcarriers):abs2()), #estimates[1]
  local power, error, reach = 0, 1e-30, 1
  for i = antenna and (antenna - 1) * each + 1 or 1, antenna and antenna * each or #re do
    if variance[i] > 0 then
      power, error, reach = power + sent[i], error + missed[i], math.max(reach, sent[i])
      if #on.x + #off.x < parts.MOST_POINTS then
        parts.add(sent[i] > 0 and on or off, re[i], im[i])
      end
    end
  end
  reach = math.ceil(2 * math.sqrt(reach) + 0.99) / 2
  return {
    title = ("%s: %.1f dB"):format(title, parts.decibels(power / error)),
    xlabel = "I",
    ylabel = "Q",
    whole_x = true,
    whole_y = true,
    square = true,
    xrange = { -reach, reach },
    yrange = { -reach, reach },
    series = { on, off.x[1] and off or nil },
  }
end

function KINDS.passes(frame, options)
  if not frame.equalized then
    return require("imlab.plot.detection").constellation(frame, options, frame)
  end
  if not frame.passes then
    return cloud_panel(frame, frame.equalized, options.antenna, "Equalized")
  end
  local panels = {}
  options.size = options.size or not options.preset and { 26, 15 } or nil
  for pass, estimates in ipairs(frame.passes) do
    panels[pass] = cloud_panel(frame, estimates, options.antenna, "Pass " .. pass)
    panels[pass].aside = pass < #frame.passes and "pass " .. pass or nil
  end
  return { panels = panels, columns = 4, shows_ends_in_text = true, legend = { series = {} } }
end

--- One path's power in each of DOPPLER_ROWS rows up to `reach`, by a periodogram with Hann's window.
---@param gains Array [instant]
---@param duration number of all instants, in seconds
---@param reach number in Hz
---@return number[]
local function doppler_spectrum(gains, duration, reach)
  local count, rows = #gains, {}
  local padded = native.zeros(1 << math.ceil(math.log(8 * math.max(count, DOPPLER_ROWS), 2)))
  for i = 1, count do
    padded[i] = gains[i] * math.sin(math.pi * (i - 0.5) / count) ^ 2
  end
  for bin, power in ipairs((native.parts(native.fft(padded, false):abs2()))) do
    local turns = ((bin - 1) / #padded + 0.5) % 1 - 0.5
    local row = math.floor((turns * (count - 1) / duration / reach + 1) / 2 * DOPPLER_ROWS) + 1
    if row >= 1 and row <= DOPPLER_ROWS then rows[row] = math.max(rows[row] or 0, power) end
  end
  return rows
end

function KINDS.doppler(frame, options)
  Frame.check_simulated(frame, "true paths")
  local link, t, info = frame.link, options.antenna or 1, Link.state(frame.link).info
  if not frame.taps then
    local response = require("imlab.plot.radio").channel(frame, options, frame)
    response.title = "This channel has no paths, but only a response"
    return response
  end
  local duration = info.frame_symbols * (link.nfft + link.cp) / link.nfft / link.spacing
  local moves, spots = #frame.taps.shape == 4, {}
  local reach = moves and link.doppler + 2 / duration or link.spacing
  local gains = frame.taps:reshape(moves and #frame.taps or 1, link.rx * link.tx * #info.delays)
  for path, delay in ipairs(info.delays) do
    local own = gains:column(((options.rx - 1) * link.tx + t - 1) * #info.delays + path)
    local rows = moves and doppler_spectrum(own, duration, reach)
      or { [DOPPLER_ROWS // 2 + 1] = own:abs2():sum() }
    for row = 1, DOPPLER_ROWS do
      local hertz = ((2 * row - 1) / DOPPLER_ROWS - 1) * reach
      spots[#spots + 1] = { x = delay, y = hertz, power = rows[row] or 0 }
    end
  end
  local longest = math.max(table.unpack(info.delays))
  return {
    title = ("Paths from tx %d to rx %d, as sharp as one frame shows them"):format(t, options.rx),
    xlabel = "Delay (samples)",
    ylabel = "Doppler shift (Hz)",
    is_crowded = true,
    whole_x = longest >= 1,
    xrange = { -0.5, longest + 0.5 },
    yrange = { -reach, reach },
    series = shaded(
      spots,
      math.min(0.8, (longest + 1) / #info.delays / 2),
      2 * reach / DOPPLER_ROWS
    ),
  }
end

--- The true H of the frame's first block, as an equalizer of one's own would get it.
---@param frame table
---@return Array
local function true_matrix(frame)
  local link, pins, found = frame.link, Frame.state(frame).pins, nil
  ---@param h Array
  ---@return table
  local function keep(_, h)
    found = found or h
    return { estimate = native.zeros(h.shape[2]), variance = 1 }
  end
  local own = Equalizer.new { name = "plot", program = { code = keep, drift = {} }, options = {} }
  local changes = { equalizer = own, code = "none", iterations = 1, csi_q = false, csi_error = 0 }
  changes.estimator, changes.pilot_spacing, changes.pilot_period = "perfect", false, 1
  changes.scheme = link.scheme == "alamouti" and "vblast" or nil -- H is the same for both
  local info = Link.state(link).info
  changes.symbols = info.spreads_over_frame and link.symbols or 1
  ---@param values Array? over the whole frame in time, with `extra` more at its end
  ---@param extra integer
  ---@return Array?
  local function in_block(values, extra)
    local each = values and (#values - extra) // info.frame_symbols
    return values
      and values:slice(info.training * each + 1, (info.training + changes.symbols) * each + extra)
  end
  local drawn = { taps = frame.taps, response = pins.response }
  if link.doppler > 0 then
    drawn = { taps = in_block(frame.taps, 1), response = in_block(pins.response, 0) }
  end
  local twin = link:with(changes):frame { snr = frame.snr, seed = frame.seed, index = frame.index }
  twin:set(drawn):run("equalize")
  return found --[[@as Array]]
end

function KINDS.matrix(frame, options)
  Frame.check_simulated(frame, "true H")
  local link, t = frame.link, options.antenna or 1
  local h = check.within("this plot needs the whole of H", true_matrix, frame)
  local columns = h:slice(options.rx, -1, link.rx):transpose():slice(t, -1, link.tx)
  local size, spots = #columns, {}
  local pool = math.ceil(size / MOST_TILES)
  local tiles = math.ceil(size / pool)
  for j = 0, size - 1 do
    for i, power in ipairs((native.parts(columns[j + 1]:abs2()))) do
      local at = j // pool * tiles + (i - 1) // pool + 1
      spots[at] = spots[at] or { x = j + (pool + 1) / 2, y = i + (pool - 1) / 2, power = 0 }
      spots[at].power = math.max(spots[at].power, power)
    end
  end
  return {
    title = ("H among the cells of %s, tx %d to rx %d"):format(link.waveform, t, options.rx),
    xlabel = "Sent cell",
    ylabel = "Received cell",
    square = true,
    is_crowded = true,
    xrange = { 0.5, size + 0.5 },
    yrange = { 0.5, size + 0.5 },
    series = shaded(spots, pool, pool),
  }
end

return KINDS
