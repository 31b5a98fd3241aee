"""Every number by which sounds are found and weighed, with its unit and its origin.

No standard gives any. "Benchmark" means chosen by hand, then checked or adjusted on
`benchmarks.events_accuracy` and `benchmarks.survey_accuracy`, over the garden and the road.
"Assumed" means our judgement, never tuned.
"""

# The trace

LONG_ROW = 15.0  # s; a longer row shows no train's shape. Assumed
LONGEST_ROW = 1200.0  # s; Methodology 2.3.1
LONGEST_PASSING = 1200.0  # s; what stays up for longer is a spell or the background. Assumed
FEWEST_ROWS = 5  # long rows that a level must stay up for, to the same end. Assumed
NEAR_FLOOR = 6.0  # dB over the floor that are still quiet; half in long rows. Benchmark
QUIET_TIME = 180.0  # s of quiet on each side that give a sound's background. Assumed

# Passing sounds

AUDIBLE = 4.0  # dB above the background for as long as a sound lasts. Benchmark
LOUD = 10.0  # dB above the background; Methodology 2.3.1's margin
FAINTEST = 15.0  # dB of prominence (SEL less the background level) that make a sound. Benchmark
DISTINCT = 21.0  # dB of prominence; a lesser sound is part of its neighbours' background. Benchmark
DISTINCT_RISE = 6.0  # dB above the background at which a sound is plainly heard. Benchmark
VALLEY = 7.0  # dB by which the level must dip to part two sounds. Benchmark
QUIET_CARS = 60.0  # s; the longest run of quiet cars within one train. Assumed
LONG_PART = 15.0  # s; a shorter sound is not a long train's main part. Benchmark
ONE_FILL = 0.3  # of its time that a train keeps near its level, unlike a string of cars. Benchmark
SWELL = 0.45  # of flatness, under which a part is one swell and no row of cars. Benchmark
ALIKE = 12.0  # dB between the parts of one train. Benchmark
WARNING = 22  # s from a horn to its train; the Canadian Rail Operating Rules ask for 20 s
LONGEST_GAP = 300.0  # s of missing time within one train. Assumed
LONGEST_TAIL = 90  # s of approach or of fading. Benchmark
BANG = 4  # s; a sound that is heard for less is a bang. Assumed

# Steady spells

STEP = 5.0  # dB by which the background must step. Benchmark
SHARP = 0.7  # of the change around it that a step must hold, as dawn does not. Benchmark
STEP_TIME = 120.0  # s within which it must do so. Benchmark
SLOW_STEP = 7.0  # dB; the same for a source that builds up, as an engine that draws near. Assumed
SLOW_STEP_TIME = 900.0  # s, in which the morning's traffic adds some 2 dB. Assumed
SHORTEST_SPELL = 480.0  # s; longer than nearly every freight takes to pass. Assumed
EVEN = 1.5  # dB; half of a spell's seconds lie within this of its running level. Benchmark
STEADY = 2.0  # dB from L90 to L10 of a shorter spell; a train's cars differ more. Assumed
ENGINE_BASS = 12.0  # dB of LCeq over LAeq that suggest a diesel engine. Assumed

# Markers

LONGEST_TRAIN = 900.0  # s; a longer stretch marked as rail is work in a yard. Assumed
MISMARKED = 3  # s by which a marker may miss its sound. Assumed
FRINGE = 0.1  # of a sound's energy, or 0.4 dB, that may be left out of it. Assumed

# Shape

LONG_TRAIN = 40.0  # s of passage. Benchmark
PLATEAU = 0.55  # of the time within 10 dB of its level that is within 3 dB; a point source has 0.33
FILL = 0.6  # of its passage that a train keeps within 3 dB of its level. Benchmark
STEEP = 3.0  # times its flank that a plain train lasts; an aircraft has under 2. Benchmark
APPROACH = 2  # s in which a plain train is heard coming, and going. Assumed
BOUTS = 1200.0  # s either side in which three more like it suggest birds or work. Benchmark
SMOOTH = 1.2  # dB of roughness; birdsong, barking and voices have more. Benchmark
SIGNAL = 4  # blasts in a crossing signal: two long, one short and one long
FEWEST_TRAINS = 3  # that show what the trains of a site are like. Assumed
STAND_APART = 0.4  # of all passing sound that plateaus must hold, to be settled. Benchmark
# A point source's top level plus 20 lg(its width in seconds) is the same at every distance.
CAR = 77.0  # dB; a car at 50 km/h, 70 dBA at 7.5 m, gives 75
UNLIKELY = 0.02  # chance of being a train under which shape alone settles a sound. Benchmark
POSSIBLE = 0.25  # chance from which a sound may well be a train. Benchmark
BANG_CHANCE = (0.05, 0.4)  # of being the railway's, beside a line and beside a yard. Assumed
SPELL_CHANCE = 0.4  # the same anywhere: a spell counts only on evidence. Assumed
LONG_ROW_TRAIN = 33.0  # dB of prominence from which a long row leans towards a train. Benchmark
# The log odds of a train: a logistic regression, fitted by `benchmarks.fit_shape`.
SHAPE_WEIGHTS = {
    "constant": -5.42,
    "prominence": 0.286,
    "great prominence": 0.321,
    "fill": 1.74,
    "rougher than the trains": -5.18,
    "in bursts": -0.617,
    "wander": -0.27,
    "coarse": -1.86,
    "as faint as a car": -0.183,
    "quieter than the trains": -0.523,
    "slower than the trains": -1.44,
    "in bouts": -1.47,
    "one of a crowd": -0.167,
    "busy site": -0.494,
}
# Spectra that no train has. Assumed
BIRD_TREBLE = 0.9  # of the A-weighted energy above 2.2 kHz
WIND_BASS = 30.0  # dB of LCeq over LAeq

# The train log

WATCH = 120.0  # s by which a watch is usually off. Assumed
FURTHEST_CLOCK = 14 * 3600.0  # s; the furthest time zone
SLACK = 35.0  # s either way that cost nothing in a log kept to the minute
SPREAD = 50.0  # s; how quickly a match grows unlikely beyond that. Benchmark
EARLY, LATE = 120.0, 900.0  # s by which a train usually leads or lags its timetable. Assumed
HEARD = 0.9  # of a log's lines that have a sound. Assumed
LOG_FITS = (0.8, 0.05, 0.1)  # of logs: exact, loose, and timetables; the rest fit nothing. Assumed
CONVINCING = 10.0  # odds against chance that a clock other than the stated one needs. Assumed
SHARED = 0.15  # worth of a second train in one sound, against a sound of its own. Benchmark
LEAST_WORTH = 0.005  # of a match, where a plain train at the very time has 1. Benchmark
SURE_MATCH = 0.8  # chance that settles a match whose time alone does not. Assumed
FAINTER = 15.0  # dB under the fainter logged trains, from which a sound takes no line. Benchmark
SITTING = 6 * 3600.0  # s without a line that end an observer's sitting. Assumed
WATCHING = 900.0  # s around each line in which the observer was surely there. Assumed
MISSED = 0.15  # of trains that an observer misses. Assumed
VEHICLE = 20.0  # m; near enough to tell a long train from a short one

# The second meter

SLOWEST, FASTEST = 15 / 3.6, 160 / 3.6  # m/s of a train between two meters. Assumed
USUAL_SPEED = 70 / 3.6  # m/s of a long train, where the spacing is not stated. Assumed
SWELL_MIDDLE = 0.5  # of a short sound's length, by which its lag may be off. Assumed
SAME_TIME = 4.0  # s within which two meters may hear one aircraft. Assumed
SAME_DIFFERENCE = 2.0  # dB by which that of a short train is usually off. `control_accuracy`
SAME_TRAIN = 5.0  # dB by which a train's difference between two meters may be unusual. Assumed

# Likeness: the difference in each feature at which two sounds begin to be unlike. Benchmark

FEATURE_SCALES = {
    "level": 7.0,  # dB
    "SEL": 7.0,  # dB
    "length": 0.9,  # natural logarithm of seconds
    "flatness": 0.35,
    "fill": 0.5,
    "flank": 1.2,  # natural logarithm of seconds
    "roughness": 1.0,  # natural logarithm of dB
    "crest": 6.0,  # dB
    "bass": 6.0,  # dB
    "pitch": 0.7,  # octaves
}
SPELL_HOURS = 4 * 3600.0  # s; the same for the time of day of a spell. Assumed
NEAR = 0.2  # the least nearness of two sounds that says anything: 1.8 of these apart. Benchmark
CLOSE = 0.6  # the nearness that it takes to confirm a sound, or to count a spell. Benchmark
TRUST = 0.9  # what shape alone can make of a sound, where a train is 1. Assumed
BROAD = 0.3  # of an answer's weight that reaches nearly three times as far. Benchmark
DOUBT = 0.8  # the prior's deviation, where a train is 1 and anything else is -1. Benchmark
NOISE = 0.35  # the same of one settled sound, which may be an exception or a mistake. Benchmark
SURE = 0.25  # by which the estimate must clear its own deviation to settle a sound. Benchmark
MOST_EXAMPLES = 200  # settled sounds of each verdict that the fit takes; more only cost time

# Whistles

BLAST = 6.0  # dB by which a blast leaps up, and stands above the train. Benchmark
SUDDEN = 3.0  # times the change in the second before; a passing source's grows slowly. Benchmark
FADED = 12.0  # dB under a signal's loudest blast, from which a sound is no more of it. Benchmark
LONGEST_SIGNAL = 25  # s of a whole crossing signal. Assumed
BLAST_PAUSE = 3  # s between the blasts of one signal. Benchmark
LONG_BLAST = 10  # s, at most, that one blast lasts. Assumed
LOCOMOTIVE = 6.0  # dB above its cars, where a blast hides it. Assumed
MOST_HIDDEN = 0.25  # of a train's energy, or about 1 dB, that may lie unmeasured under its horn

# A horn's harmonics. "Recordings" means set on three real horns and 45 clips of other sounds.

CHIMES = (220, 700)  # Hz; the lowest and highest fundamental of a locomotive's air horn. Assumed
HARMONICS = 4  # of a chime's first six that must stand out. Recordings
CLEAR_HARMONICS = 12.0  # dB above the noise; the horns reach 20, and trams 8. Recordings
FAINT_HARMONICS = 6.0  # dB; noise alone seldom gives more. Recordings
SHORTEST_BLAST = 0.5  # s. Assumed
HORN_SHARE = 0.5  # of the A-weighted energy that a sure blast's harmonics hold. Recordings
ALL_HORN = 0.75  # the same, from which the train is not heard beneath them. Recordings
HORN_CREST = 1.5  # dB of LAFmax over a second's Leq; horns have 0.4 to 1, and barking 2. Recordings
UNDER_CHIMES = 160  # Hz; a horn leaves the bands up to this as they were. Recordings

# The passage. "Benchmark" means `benchmarks.passage_accuracy`, here and for whistles.

OTHER_LEQ = 1.5  # dB by which another reading must move the pass-by Leq, to doubt it. Benchmark
QUIETEST_CARS = 25.0  # dB under the rest of their train. Assumed
OVER_CARS = 16.0  # dB, at most, by which a locomotive is louder than its cars. Benchmark
STEEPEST_TRAIN = 17.0  # dB in a second; only a fast train a few metres off rises so. Benchmark
ARRIVAL = 2  # s by which a train's arrival may be misplaced. Benchmark
PASSAGE_ROWS = 3  # rows longer than a second that it takes to time a passage. Assumed
MISTIMED = 1.6  # times a passage, or 2 dB, from which another length denies it. Assumed
HEARD_COMING = 60  # s, at most, in which a train and its horn are loud before it passes. Assumed
FOREIGN = 0.2  # of an event's energy, or 1 dB, that may be another sound's. Assumed

# The account

APART = 15.0  # dB under a train that the level must fall before the next sound. Assumed
TRAIN_SPREAD = (2.0, 4.0)  # dB; the least and the most that one type's SELs deviate. Assumed
SETTLED = 2.0  # dB; the widest range of Ldn that may be left unsaid. Assumed
WORTH_ASKING = 0.02  # dB of Ldn that a question must decide. Assumed
MOST_QUESTIONS = 20  # that a person will listen to at one sitting. Assumed
