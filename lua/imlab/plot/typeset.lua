-- A figure's words, for each kind of output. A string is shown as it is. {tex = "..."} has
-- mathematics between dollar signs: subscripts, superscripts and Greek letters.
local check = require "imlab.util.check"
local text = require "imlab.util.text"

---@alias Words string|{tex: string}

local typeset = {}

local SYMBOLS = { [","] = " ", [" "] = " " }
for name, symbol in
  ([[alpha α beta β gamma γ delta δ epsilon ε eta η theta θ kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ
  sigma σ tau τ phi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Sigma Σ Phi Φ Omega Ω
  times × cdot · pm ± le ≤ ge ≥ approx ≈ infty ∞ log log ln ln exp exp min min max max]]):gmatch(
    "(%S+) (%S+)"
  )
do
  SYMBOLS[name] = symbol
end

---@param name string
---@param given any
---@return Words
function typeset.check(name, given)
  if not check.is_plain(given) then return check.text(name, given) end
  local tex = check.text(name .. ".tex", check.options(name, given, { "tex" }).tex)
  if
    tex
      :gsub("%$[^$]*%$", function(math) return math:gsub("%b{}", ""):match("[{}]") or "" end)
      :find("[${}]")
  then
    check.refuse(
      name .. ".tex",
      tex,
      "dollar signs in pairs, with any braces in pairs between them"
    )
  end
  for command in tex:gmatch("\\(%a*)") do
    if not SYMBOLS[command] and command ~= "mathrm" and command ~= "" then
      check.refuse(
        name .. ".tex",
        tex,
        "only Greek letters, \\mathrm and common signs, not \\" .. command
      )
    end
  end
  return { tex = tex }
end

--- Rewrites the words between formulas, and the formulas.
---@param tex string
---@param outside fun(words: string): string
---@param inside fun(formula: string): string
---@return string
local function rewrite(tex, outside, inside)
  return (
    (tex .. "$$"):gsub(
      "([^$]*)%$([^$]*)%$",
      function(words, formula) return outside(words) .. (formula ~= "" and inside(formula) or "") end
    )
  )
end

---@param formula string
---@return string
local function with_symbols(formula)
  return (formula:gsub("\\(%a+) ?", SYMBOLS):gsub("\\([, ])", " "):gsub("\\mathrm", ""))
end

---@param words Words?
---@return string
function typeset.plain(words)
  if type(words) ~= "table" then return words or "" end
  return rewrite(
    words.tex,
    tostring,
    function(formula) return (with_symbols(formula):gsub("[_{}]", "")) end
  )
end

--- Plain text within gnuplot's enhanced text.
---@param s string
---@return string
local function unenhanced(s) return (s:gsub("[_^@&~{}\\]", "\\%0")) end

--- gnuplot's enhanced text, in which a formula's letters are italic.
---@param words Words
---@return string
function typeset.enhanced(words)
  if type(words) ~= "table" then return unenhanced(words) end
  ---@param s string
  ---@return string
  local function outside(s) return (unenhanced(s):gsub("^ ", "\u{a0}"):gsub(" $", "\u{a0}")) end -- SVG drops plain ones
  return rewrite(words.tex, outside, function(formula)
    local pieces = {}
    formula = formula:gsub("\\mathrm(%b{})", function(upright)
      pieces[#pieces + 1] = upright
      return "\1"
    end)
    formula = formula:gsub(
      "(\\?)(%a+)",
      function(slash, word)
        return slash ~= "" and "{" .. SYMBOLS[word] .. "}" or word:gsub(".", "{/:Italic %0}")
      end
    )
    return (
      formula
        :gsub("\1", function() return with_symbols(table.remove(pieces, 1)) end)
        :gsub("\\[, ]", " ")
        :gsub("[@&~\\]", "\\%0")
    )
  end)
end

--- What stands in ASCII for other signs. A Greek letter is spelled out, and an accent is dropped.
local IN_ASCII = { ["−"] = "-", ["–"] = "-", ["\u{a0}"] = " ", ["…"] = "...", ["ß"] = "ss" }
for sign, spelled in ("≤<= ≥>= ±+- ×x ·. µu"):gmatch("([\128-\255]+)(%S+)") do
  IN_ASCII[sign] = spelled
end
for name, symbol in pairs(SYMBOLS) do
  IN_ASCII[symbol] = IN_ASCII[symbol] or name
end
local FROM_U_00C0 = "AAAAAAACEEEEIIIIDNOOOOOxOUUUUY?saaaaaaaceeeeiiiidnooooo/ouuuuy?y"

--- Text in ASCII, which is all that gnuplot's x11 terminal shows in every locale.
---@param s string
---@return string
function typeset.ascii(s)
  return (
    s:gsub("[\194-\244][\128-\191]*", function(character)
      local place = math.max(0, utf8.codepoint(character) - 0xbf)
      return IN_ASCII[character] or FROM_U_00C0:sub(place, place):match(".") or "?"
    end)
  )
end

local TEX_ESCAPES = {
  ["\\"] = "\\textbackslash{}",
  ["^"] = "\\textasciicircum{}",
  ["~"] = "\\textasciitilde{}",
  ["<"] = "\\textless{}",
  [">"] = "\\textgreater{}",
  ["|"] = "\\textbar{}",
  ['"'] = "\\texttt{\\char34}",
  ["`"] = "\\textasciigrave{}",
  ["["] = "{[}",
  ["\n"] = "\\\\",
}

---@param s string
---@return string
local function escaped_for_tex(s)
  s = text.safe(s, true):gsub(
    '[\\^~<>|"`[\n#$%%&_{}]',
    function(special) return TEX_ESCAPES[special] or "\\" .. special end
  )
  return (s:gsub("%-%-", "-{}-"))
end

---@param words Words
---@return string
function typeset.tex(words)
  if type(words) ~= "table" then return escaped_for_tex(words) end
  return rewrite(
    words.tex,
    escaped_for_tex,
    function(formula) return "$" .. text.safe(formula):gsub("[%%#&]", "\\%0") .. "$" end
  )
end

--- A number such as 1.5e-3 as a formula of TeX.
---@param shown string
---@return string
function typeset.number(shown)
  return "$" .. shown:gsub("^1e(.*)", "10^{%1}"):gsub("e(.*)", "\\times10^{%1}") .. "$"
end

local SUPERSCRIPTS = { ["-"] = "⁻" }
for digit, raised in ("0⁰1¹2²3³4⁴5⁵6⁶7⁷8⁸9⁹"):gmatch("(%d)([^%d]+)") do
  SUPERSCRIPTS[digit] = raised
end

--- A power of ten for a terminal.
---@param exponent integer
---@param has_utf8 boolean
---@return string
function typeset.power(exponent, has_utf8)
  local digits = ("%d"):format(exponent)
  return has_utf8 and "10" .. digits:gsub(".", SUPERSCRIPTS) or "1e" .. digits
end

return typeset
