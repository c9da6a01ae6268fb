-- The field's terms, for help() and docs/glossary.md. Each entry begins with the term, and any other
-- words that lead to it.
local ENTRIES = [[
BER | bit error rate, FER, SER
The bit error rate: the share of bits that arrive wrong. FER is the share of frames with any error,
and SER that of wrong words.

Channel, H | fading, Rayleigh fading, CSI, channel state information
Echoes add up to another complex gain on each subcarrier, which is called fading. H holds these
gains for all pairs of antennas. What the receiver knows of it is its channel state information
(CSI).

Codebook | word
The list of all words of a scheme. A word is what one group of bits makes the antennas send, such as
one subblock.

Cyclic prefix | prefix, CP
A copy of the end of an OFDM symbol, sent in front of it. Echoes that end within it do not disturb
the next symbol.

Detector | detection
The part of the receiver that decides which word was sent, from the received values y and from H.

Diversity order | diversity
The decades by which the BER falls for each 10 dB at high SNR. It is the number of independent gains
that must all fade to cause an error.

Doppler shift | Doppler spread, intercarrier interference, ICI
The change of frequency that motion gives a path. It makes subcarriers leak into their neighbours.

Eb/N0 | SNR, Es/N0, N0F, EbN0
The energy sent for each information bit, over the noise density. It is imlab's `snr`, in dB. Es/N0
counts the energy on a subcarrier in its place, and N0F is the noise variance on a subcarrier.

Equalizer | equaliser, EP, expectation propagation
It undoes the channel, before a detector decides. Expectation propagation (EP) does so in passes,
each of which uses what the last one found about the words.

EXIT chart | extrinsic information, prior
A plot of how much the detector and the decoder each learn from the other. Each gets the other's
LLRs as priors, and passes on only what it adds to them, the extrinsic information.

Index bits | symbol bits, index error, symbol error
The bits that choose a subblock's pattern. The others, its symbol bits, choose the constellation
points.

Index modulation | IM, OFDM-IM
Sending bits through the choice of which subcarriers, or antennas, are on. OFDM-IM (N,K) switches on
K of every N subcarriers.

LLR | log-likelihood ratio, log-likelihood, likelihood
A log-likelihood ratio: the logarithm of how much likelier one case is than another. Its sign is the
decision and its size the confidence. A bit's LLR is ln P(0)/P(1). A subcarrier's LLR is positive
where it seems active.

Look-up table | pattern, LUT
The table that gives each value of the index bits its pattern, which is a set of active subcarriers.
A pattern that it does not list is illegal.

MIMO | stream
Multiple input, multiple output: several transmit and receive antennas. Each transmit antenna
usually sends its own stream of words, and every receive antenna hears a mix of them.

ML | maximum likelihood
Maximum-likelihood detection takes the words whose Hx lies nearest to y. No detector gets fewer
subblocks wrong.

MMSE | ZF, zero forcing
A linear filter that separates the streams with the minimum mean squared error. Zero forcing (ZF)
removes the other streams wholly, and lets in more noise.

OFDM | subcarrier
Orthogonal frequency-division multiplexing sends many slow symbols at once, each on a frequency of
its own, its subcarrier. One inverse FFT makes them into an OFDM symbol.

OSIC | SIC, cancellation
Ordered successive interference cancellation: detect the safest stream, subtract it from y, and
repeat.

OTFS | AFDM, DFT-spread OFDM, delay-Doppler
Orthogonal time frequency space modulation spreads each symbol over all of a frame's subcarriers.
Affine frequency-division multiplexing (AFDM) and DFT-spread OFDM do so within one OFDM symbol.

Pilot | pilots, training, channel estimation, MSE
A value that the receiver knows beforehand, from which it estimates H. Training is a whole OFDM
symbol of them. The estimate is judged by its mean squared error (MSE).

Spectral efficiency | efficiency
The information bits a second that each hertz carries. Compare two schemes at the same one.

Subblock | active subcarrier, active, inactive
A group of N subcarriers that carries one word. The active ones have a symbol, and the others send
nothing. They are spread across the band, so that they fade independently.

Union bound
An upper limit on the BER, from adding up the chances of every single mistake. It is close at high
SNR.

V-BLAST
Each antenna sends its own symbol on every subcarrier, without index modulation. With one antenna
that is plain OFDM.
]]

---@class Term
---@field name string
---@field text string

local glossary = {}

---@type Term[]
glossary.terms = {}

--- The words that lead to a term, as they are written.
---@type string[]
glossary.words = {}

---@type table<string, Term>
local index = {}

--- Without case, spaces and punctuation, so that "cyclic-prefix" finds "Cyclic prefix".
---@param word string
---@return string
local function key_of(word) return (word:lower():gsub("[^%w]", "")) end

for heading, text in (ENTRIES .. "\n"):gmatch("([^\n]+)\n(.-)\n\n") do
  local term = { name = heading:match("^[^|]*[^| ]"), text = text }
  glossary.terms[#glossary.terms + 1] = term
  for word in heading:gmatch("[^|, ][^|,]*") do
    index[key_of(word)], glossary.words[#glossary.words + 1] = term, word:match("^.*%S")
  end
end

---@param word string
---@return Term?
function glossary.find(word) return index[key_of(word)] or index[key_of(word):gsub("s$", "")] end

return glossary
