package setup

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"charm.land/huh/v2"
)

// The programs that read an SDR stick. Both choose it with -d, and correct its frequency with -p.
const (
	aisCatcher = "AIS-catcher"
	rtlFM      = "rtl_fm"
)

const (
	listSticksIn = 10 * time.Second
	mostPPM      = 150
	howToFindPPM = "A cheap stick can be 50 ppm off, and then misses calls while its hiss looks healthy. One with a TCXO needs 0. " +
		"For any other, run 'rtl_test -p' for ten minutes with only that stick plugged in, and take the last \"cumulative PPM\"."
	howToRenumber = "plug in only that stick, run 'rtl_eeprom -s 70000070' or another number of its own, and plug it in anew"
)

// stick is an SDR receiver, as AIS-catcher lists it.
type stick struct{ model, serial string }

// stickInput gives the input that runs one of those programs. The stick is chosen later.
func stickInput(program string) entry {
	if filepath.Base(program) == rtlFM {
		return entry{
			name: "ch70", kind: "audio",
			command: []string{program, "-M", "fm", "-f", "156.525M", "-s", "24000", "-E", "deemp", "-"},
			lines:   []string{"rate: 24000", "# -p is the stick's frequency error in ppm, which 'rtl_test -p' measures."},
		}
	}
	return entry{
		name: "ais", kind: "command",
		command: []string{program, "-X", "off", "-n"},
		lines:   []string{"# -X off keeps AIS-catcher from sharing what it hears with its community feed."},
	}
}

func readsStick(command []string) bool {
	return len(command) > 0 && slices.Contains([]string{aisCatcher, rtlFM}, filepath.Base(command[0]))
}

// optionOf gives the word after an option of a command, or "".
func optionOf(command []string, option string) string {
	if at := slices.Index(command, option); at > 0 && at+1 < len(command) {
		return command[at+1]
	}
	return ""
}

// withOption sets an option of a command. An empty value changes nothing.
func withOption(command []string, option, value string) []string {
	command = slices.Clone(command)
	at := slices.Index(command, option)
	switch {
	case value == "":
	case at > 0 && at+1 < len(command):
		command[at+1] = value
	default:
		command = slices.Insert(command, 1, option, value)
	}
	return command
}

// listSticks gives none if AIS-catcher is not there to ask.
func listSticks(ctx context.Context) (sticks []stick) {
	ctx, cancel := context.WithTimeout(ctx, listSticksIn)
	defer cancel()
	list := exec.CommandContext(ctx, aisCatcher, "-X", "off", "-l")
	list.WaitDelay = time.Second
	output, _ := list.CombinedOutput() // whatever it has listed is of use
	for _, line := range regexp.MustCompile(`(?m)^\d+: (.*), SN: (\w+)\s*$`).FindAllStringSubmatch(string(output), -1) {
		sticks = append(sticks, stick{model: line[1], serial: line[2]})
	}
	return sticks
}

// assignSticks gives each new input that reads a stick its own, since two programs cannot share one.
func (s *Setup) assignSticks(ctx context.Context) error {
	var readers []*entry
	for i := range s.inputs {
		if readsStick(s.inputs[i].command) {
			readers = append(readers, &s.inputs[i])
		}
	}
	if len(readers) == 0 {
		return nil
	}
	var taken []string
	for _, old := range s.file.items(inputsKey) {
		serial := optionOf(old.Command, "-d")
		if !readsStick(old.Command) {
			continue
		}
		if serial == "" {
			s.say("notice: input %s takes whichever stick comes first. Run setup again, and mend it to name its own.", old.Name)
		}
		taken = append(taken, serial)
	}
	sticks := listSticks(ctx)
	needed := len(taken) + len(readers)
	if len(sticks) > 0 && len(sticks) < needed {
		return fmt.Errorf("AIS and channel 70 each need a stick of their own, and AIS-catcher finds only %d", len(sticks))
	}
	// Channel 70 chooses first, since rtl_fm can use fewer sticks than AIS-catcher can.
	slices.SortStableFunc(readers, func(a, b *entry) int { return strings.Compare(a.kind, b.kind) })
	for _, reader := range readers {
		use := stickUse{purpose: "AIS", flag: "--ais-stick", serial: s.AISStick, ppm: s.AISPPM, others: append(slices.Clone(taken), s.DSCStick)}
		if reader.kind == "audio" {
			use = stickUse{purpose: "channel 70", flag: "--dsc-stick", serial: s.DSCStick, ppm: s.DSCPPM, others: append(slices.Clone(taken), s.AISStick), byRTLFM: true}
		}
		if err := s.chooseStick(ctx, &use, sticks, needed); err != nil {
			return err
		}
		if err := s.askPPM(ctx, &use); err != nil {
			return err
		}
		taken = append(taken, use.serial)
		reader.command = withOption(withOption(reader.command, "-p", use.ppm), "-d", use.serial)
	}
	return nil
}

// stickUse is what one input wants of a stick.
type stickUse struct {
	purpose, flag string
	byRTLFM       bool
	serial, ppm   string
	// others are the serial numbers of the sticks that do something else.
	others []string
}

func (s *Setup) chooseStick(ctx context.Context, use *stickUse, sticks []stick, needed int) error {
	var free []huh.Option[string]
	for _, found := range sticks {
		if !slices.Contains(use.others, found.serial) {
			free = append(free, huh.NewOption(found.model+", serial number "+found.serial, found.serial))
		}
	}
	switch {
	case use.serial != "":
	case len(free) == 0 && needed == 1:
		return nil // it takes the only one, when that is plugged in
	case len(free) == 1:
		use.serial = free[0].Value
	case len(free) > 1 && s.Interactive:
		err := ask(ctx, huh.NewSelect[string]().Title("Which stick is for "+use.purpose+"?").
			Description("To tell them apart, unplug one and run 'AIS-catcher -l'.").Options(free...).Value(&use.serial).
			Validate(func(serial string) error { return use.check(serial, sticks) }))
		if err != nil {
			return err
		}
	default:
		return fmt.Errorf("say which stick is for %s with %s: 'AIS-catcher -l' or 'rtl_test' lists their serial numbers", use.purpose, use.flag)
	}
	if err := use.check(use.serial, sticks); err != nil {
		return err
	}
	s.say("Stick for %s: serial number %s", use.purpose, use.serial)
	return nil
}

// check refuses a serial number that could open another stick after the next start.
func (use *stickUse) check(serial string, sticks []stick) error {
	same := slices.DeleteFunc(slices.Clone(sticks), func(other stick) bool { return other.serial != serial })
	index, notNumber := strconv.ParseUint(serial, 0, 31)
	switch {
	case slices.Contains(use.others, serial):
		return fmt.Errorf("the stick %s cannot do two jobs: %s needs one of its own", serial, use.purpose)
	case len(sticks) > 0 && len(same) == 0:
		return fmt.Errorf("no stick has the serial number %s: see 'AIS-catcher -l'", serial)
	case len(same) > 1:
		return fmt.Errorf("%d sticks have the serial number %s, so they could change places. For one of them, %s", len(same), serial, howToRenumber)
	case use.byRTLFM && len(sticks) > 1 && notNumber == nil && int(index) < len(sticks):
		return fmt.Errorf("rtl_fm would take the serial number %s for a place in its list. Use the other stick for channel 70, or %s", serial, howToRenumber)
	}
	return nil
}

func (s *Setup) askPPM(ctx context.Context, use *stickUse) error {
	if s.Interactive && use.ppm == "" {
		if err := ask(ctx, ppmQuestion(use.purpose, &use.ppm)); err != nil {
			return err
		}
	}
	use.ppm = strings.TrimSpace(use.ppm)
	if use.ppm == "" && use.byRTLFM {
		use.ppm = "0"
		s.say("notice: the stick for channel 70 has no frequency correction (--dsc-ppm). %s", howToFindPPM)
	}
	return checkPPM(use.ppm)
}

func ppmQuestion(purpose string, answer *string) huh.Field {
	return huh.NewInput().Title("The frequency error of the stick for " + purpose + ", in ppm").
		Description(howToFindPPM + " You may leave it empty, and run setup again later.").Validate(checkPPM).Value(answer)
}

func checkPPM(typed string) error {
	typed = strings.TrimSpace(typed)
	if ppm, err := strconv.Atoi(typed); typed != "" && (err != nil || max(ppm, -ppm) > mostPPM) {
		return errors.New("a stick's frequency error must be a whole number of ppm from -150 to 150, such as -23")
	}
	return nil
}
