"""Every value that trades `map`'s time against its sensitivity or sets its MAPQ, with the reason.

None can make XL or XP untrue. Each budget is a count that depends on the read alone, never a time.
Amounts of score are in mismatches or in matches, so that they follow the scoring options.
"""

# Seeding
FIRST_PIECES = 8  # enough to prove most reads and to settle their MAPQ
RARE_LIST = 2  # such a list costs less to follow than to think about
FIRST_LIST = 12  # longer first lists wait, as longer windows will cut them down
ENOUGH_FIRST_PIECES = 5  # with so many rare ones, the other first lists add nothing
FIRST_HITS = 24
ANCHOR_SPACING = 5  # nearer anchors are spoilt by the same errors, and list the same copies
MOST_ANCHORS = 160  # a long read spaces them wider
# The hits that a read may add at each depth. Most reads in a repeat are settled by the first.
SHALLOW_HITS, DEEP_HITS = 48, 400
MERGED_HITS = 600
SAMPLED_HITS = 8  # the fewest from a long list; enough to show that a repeat is all that matches
MOST_ALT_FACTOR = 8  # by which copies on ALT contigs raise those; the MHC has 8 haplotypes in GRCh38
ENTRIES_A_HIT = 5  # streamed while merging, as an entry costs far less than a hit
FULL_BUDGET_BASES = 130  # a shorter match is seldom told from all its copies, and gets less
DEEP_PHRED = 43  # against an unseen rival; with that, a longer read follows long lists for its proof alone
POLY_G = 12  # a two-colour sequencer reads no signal as G; a shorter run is as likely real
ADAPTER_BASES = 8  # that two mates share past their fragment; by chance, once in 65,536 places
LONG_ADAPTER = 44  # bases; its clip loses more than a read's pieces can rule out
LEAST_FRAGMENT = 12  # a shorter overlap may be chance too
BASES_A_MISMATCH = 6  # in the overlap; two poor reads have fewer mismatches, and unrelated ones far more

# Spaced seeds. A turn asks one seed about half of a read's windows.
# Under the preset; seeds that the user names get all theirs. Far reads seldom stop early,
# and among near ones, those that ask for turns are mostly foreign.
NEAR_TURNS, PRESET_TURNS, FAR_TURNS = 2, 4, 3
NEAR_PERCENT, FAR_PERCENT = (
    4,
    13,
)  # past the first, anchors follow only short lists; past the second, only the survey's
SEEDED_PHRED = 32  # with such odds against an unseen rival, a read takes no more turns
ENTRIES_A_WINDOW = 6  # on average, beyond twice what chance explains; the longest lists are left
SPARSE_FACTOR = 40  # on that, with a stride: a read then has few hits, and may find them all in long lists
CHANCE_DEVIATIONS = 1.5  # about one chance entry in fifteen passes
SCORED_ENTRIES, SEEDED_HITS, SEEDED_BANDS = 32, 8, 3  # a turn
SEEDED_BANDS_A_WINDOW = 2  # beside a mate
GAPLESS_SHARE = 0.5  # of the best gapless score; a gap can cut a better alignment in two
SEEDED_REACH = 24  # diagonals on each side, which a far read's gaps seldom add up to
SCAN_BASES, SCAN_STEP, SCAN_DEVIATIONS = 48, 32, 3.2  # of the stretches that are sought beside a mate

# Short reads
KEPT_PLACEMENTS = 24  # within a radius; with so many no worse, one more changes nothing
# Compared for MAPQ alone. A read with another allele needs far more to show as much as a perfect one.
PERFECT_RIVAL_ENTRIES, RIVAL_ENTRIES = 800, 10_000
REPEAT_ENTRIES = 1000  # beyond those that chance explains
COVER_BRANCHES = 13  # picking a cover for m mismatches takes as long as comparing this many entries to the m
GAPPED_HITS = 4
VARIANT_PIECES = 3  # a read with room for more anchors seldom has them all spoilt
PAIR_VARIANT_MISMATCHES = 3  # in each mate of a proper pair, which may then be a lesser copy
VARIANT_LIST = 16  # entries that are followed; a longer list is of a repeat, where any copy will do

# Chains and alignments
RIVAL_MISMATCHES = 3  # a rival this far behind cannot bring MAPQ below 60
MANY_CANDIDATES = 24  # past so many, only the nearest rivals are added
MOST_COMPARED_HITS = 256  # each with every other, to rule longer gaps out
LIGHT_MISMATCHES = 2  # in a block; one on the wrong side of a gap nearly always has more
LEAST_SHARE_MATCHED = 0.4  # of what the best diagonal matches; less is not worth a chain
DOUBTED_RIVALS = 2  # aligned even though no chain shows a gap
NEAR_MISMATCHES = 2  # what a gap near an end, which no chain shows, may win back
MOST_BANDS = 80  # runs of the gapped aligner, a read
RIVAL_BANDS = 28  # of those, for rivals by their expected loss; the rest are for partners and proofs
SPARE_BANDS = 12  # partners leave these to the candidates that get chosen
BARREN_CLIP = 64  # where no block of so many bases matches nearby, a gap will not help a chance match
GAP_END_BASES = 16  # further from an end, a gap leaves a whole block on its other side
GAP_RUN_BASES = 28  # of a clip, in which the alignment would go on after a gap
STRAY_MISMATCHES = 4  # in two blocks; fewer cost less than two gaps
BANDED_CLIP = 25  # in a shorter one, a gap may pay with no run of matches, as it spares the clip's penalty
SCANNED_CLIP = 12  # a shorter clip cannot pay for a gap that leaves the narrowest band

# Insert sizes
BLOCK_READS = 8192  # each block has its own estimate, so that a file may change midway
ENOUGH_PAIRS = 200  # a block with fewer clear pairs borrows from the head of the file
HEAD_BLOCKS = 8
LEAST_MODE_PAIRS, LEAST_MODE_SHARE = 10, 0.03  # rarer sizes are left improper, as signs of rearrangement
MODE_RUN = 6  # so many in a row are a library all the same
MOST_MODES = 6
FULL_PAIRING_PHRED = 85.0  # what the default unpaired penalty stands for

# Pairs
EARLY_RESCUES = 3  # a round; the others wait, as a deeper search may make them needless
MOST_RESCUES = 40  # windows searched for a read's mate
USUAL_WINDOW, WIDEST_WINDOW = 1000, 4096  # a wider one counts for more of those rescues
RESCUED_RARITY = 10.0  # the windows of a rarer mode are not worth searching
INDEL_ROOM = 12
RESCUED_A_WINDOW = 4
MANY_PARTNERS = 16  # in a tandem repeat everything pairs with everything
MANY_PAIRINGS = 64  # near the best; past so many MAPQ is low, and only a better pair matters
MAX_INSERT_PHRED = 30.0  # real libraries have long tails

# What is reported
MIN_SCORE, MIN_PAIRED_SCORE = 30, 19  # as in bwa mem
PAIR_OVER_CHANCE = 14  # matches: 4 for the read's offsets, and 10 for one pair in a million
ALONE_OVER_CHANCE = 7  # matches' worth of log odds; a few random reads in a thousand have them
BESIDE_MATE_MATCHES = 12  # the same in a mate's window
WEAK_PAIR_OVER_CHANCE = 3  # for the better of two mates that have less
GAPPED_CHANCE = 1.5  # matches that chance gains from cheap gaps and mismatches
PART_OVERLAP = 20  # bases that the parts of a split read may share, as at a microhomology
LEAST_LEFTOVER = 16  # new bases of a part
MOST_PARTS = 4

# Whether a better hit on an ALT contig is a haplotype of the read's place
ALT_LEAD_MISMATCHES = 2  # a hit that is no further ahead may owe that to variants and errors
LONGEST_REPEAT = 7000  # a whole L1 is shorter
ALLELE_REACH = 12_000  # on each side, so that one side will do where the other is rearranged
ALLELE_PROBES = 48
# Of 64 bases. Haplotypes of HLA-DRB differ by a tenth; a contig that may lie in one repeat must be closer.
PROBE_MISMATCHES, SHORT_PROBE_MISMATCHES = 12, 4
PROBE_DRIFT = 512  # from one probe to the next; an Alu insertion fits

# MAPQ
MAX_MAPQ = 60
TIE_MAPQ = 3  # an even choice between two, by the formula; pipelines expect 0, as from bwa
SURE_MISMATCHES = 2.4  # a pair this far behind is no rival
SPARE_PHRED = 6  # unseen rivals this much less likely than the seen ones change nothing
USUAL_MISMATCH_PHRED = 25.0  # the odds against a mismatch at an error rate of 1%
TRUSTED_QUALITY = 28  # above it, a mismatch is as likely a variant as an error
CONVERSION_LOSS = 0.01  # only breaks ties: T is a little likelier from T than from C
AMPLE_MISMATCHES = 4  # a proven lead of so many needs no closer look
AVOIDED = 0.15  # the share of an alignment's own loss that an unseen copy is expected to avoid
SUSPECT_MISMATCHES = 3  # with so few, in a half-searched read, one may be a sign of the wrong copy
LONE_PHRED = 30.0  # the prior odds against an unseen rival of a read that looks unique
HIDDEN_PHRED = 14.0  # and for one, where long lists hid the whole read: they hold many
FEWEST_PIECES = 2  # a shorter match in a repeat is never searched in full
MATE_PRIOR_SHARE = 0.5  # of the weaker mate's prior, as mates tend to lie in one repeat
REPEATED_SHARE = 0.25  # of two mates' lead, where they cover the same bases
PHRED_A_PIECE = 12.0  # against one piece missing a read's true place
ELSEWHERE_PHRED = 45.0  # below it, a mate seeks its own best place however sure its partner is
PHRED_A_MATCH = 6  # four letters
WINDOW_PHRED = 30  # a mate's window is a small part of a reference
SHORT_READ = 40  # bases; its one or two anchors say little of its other copies
UNCOVERED_PHRED = 23.0  # where an equal copy of such a read could lie unseen; under the customary cut at 25
RADIUS_PHRED, SPARE_MISMATCH_PHRED = (
    27.0,
    11.0,
)  # for a read at the very radius, and for each mismatch within it
SHORT_REPEAT_PHRED = 7.0  # in a repeat, many more copies lie just past the radius
SHORT_MISMATCH_PHRED = 22.0  # a rival one mismatch behind puts a read under the cut, as with bwa aln
GAPPED_LENGTH = 30  # in a shorter read, a rival with a gap may leave no seed whole
SURE_MATCHES = 50  # a match so long is judged as any long read's, though it lies outside the radius
WEAK_PHRED_A_MATCH = 2.5  # keeps a match that needs its mate to be reported below MAPQ 30


# Against an unseen rival of a read that spaced seeds have placed. They are a logistic fit to simulated reads
# of 100 bases, 10 to 20% from 133 Mb of human sequence. Density is the score a base, in matches.
DENSITY_PHRED, LOW_DENSITY, HIGH_DENSITY = 43.0, 0.16, 0.8
TELLING_BASES = 60  # a shorter alignment is dense by chance
SUPPORT_PHRED = 7.0  # times the root of the windows that hit, as they come in clumps
TURN_PHRED = 2.0
STEEPER_PHRED, STEEPER_SHARE = 27.0, 0.6  # past the first, errors fall off faster than the fit has it
PAIR_PHRED = 14.0  # for mates that share no base
REPEAT_PHRED, REPEAT_SHARE = 90.0, 0.6  # times what the best rival has of the score, above that share
