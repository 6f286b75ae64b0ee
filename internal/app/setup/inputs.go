package setup

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"

	"charm.land/huh/v2"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/base/serialport"
)

// offer is an input that the user may choose.
type offer struct {
	label string
	input entry
	// heard is set if a receiver was heard there, which chooses it by default.
	heard bool
}

func (s *Setup) chooseInputs(ctx context.Context) error {
	if err := s.takeInputFlags(); err != nil {
		return err
	}
	if err := s.checkFlags(); err != nil {
		return err
	}
	// At a new station a stick adds to what is found, since it hears only one of AIS and DSC.
	onlyNamed := s.namesInputs() || s.Add
	if len(s.Probe) > 0 || !onlyNamed {
		if err := s.findInputs(ctx); err != nil {
			return err
		}
	}
	return s.assignSticks(ctx)
}

func (s *Setup) namesInputs() bool { return len(s.Serial)+len(s.UDP)+len(s.TCP) > 0 }

func (s *Setup) findInputs(ctx context.Context) error {
	ports, err := s.findPorts(ctx)
	if err != nil {
		return err
	}
	for _, p := range ports {
		s.ships = append(s.ships, p.ships...)
	}
	chosen, err := s.choose(ctx, s.offers(ports))
	if err != nil {
		return err
	}
	for _, offer := range chosen {
		s.say("Input: %s", offer.label)
		s.inputs = append(s.inputs, offer.input)
	}
	if len(s.inputs) == 0 {
		return errors.New("no receiver was heard: name yours with --serial, --udp, --tcp, --ais-catcher or --audio")
	}
	return nil
}

func (s *Setup) takeInputFlags() error {
	for _, value := range s.Serial {
		device, baud := serialport.CutBaud(value)
		if baud == 0 {
			baud = aisBaud
		}
		s.inputs = append(s.inputs, serialInput("serial", device, baud, s.RaiseLines != nil && *s.RaiseLines))
	}
	for _, address := range s.UDP {
		s.inputs = append(s.inputs, networkInput("udp", address))
	}
	for _, address := range s.TCP {
		s.inputs = append(s.inputs, networkInput("tcp", address))
	}
	for _, kind := range s.stickPrograms() {
		if !kind.isWanted {
			continue
		}
		program, err := exec.LookPath(kind.program)
		if err != nil {
			return fmt.Errorf("%s needs %s: install %s", kind.flag, kind.program, kind.source)
		}
		s.inputs = append(s.inputs, stickInput(program))
	}
	return nil
}

// stickProgram is a program that makes a receiver of an SDR stick.
type stickProgram struct {
	program, source, hears, flag string
	isWanted                     bool
}

func (s *Setup) stickPrograms() []stickProgram {
	return []stickProgram{
		{program: aisCatcher, source: "it from github.com/jvde-github/AIS-catcher", hears: "AIS", flag: "--ais-catcher", isWanted: s.AISCatcher},
		{program: rtlFM, source: "the package rtl-sdr", hears: "DSC on channel 70", flag: "--audio", isWanted: s.Audio},
	}
}

// findPorts listens with DTR and RTS low. It raises them only if the user agrees.
func (s *Setup) findPorts(ctx context.Context) ([]port, error) {
	devices := s.Probe
	if len(devices) == 0 {
		listed, err := serialport.List()
		if err != nil {
			return nil, err
		}
		devices = listed
	}
	if len(devices) == 0 {
		s.say("No serial port was found.")
		return nil, nil
	}
	stableName := serialport.StableNames(serialport.LinksFolder)
	ports := make([]port, len(devices))
	for i, device := range devices {
		ports[i].device = stableName(device)
	}
	s.probeSilent(ctx, ports, false)
	if ctx.Err() != nil {
		return nil, ErrStopped
	}
	if !slices.ContainsFunc(ports, func(p port) bool { return p.isSilent() }) {
		return ports, nil
	}

	raise := s.RaiseLines != nil && *s.RaiseLines
	if s.Interactive && s.RaiseLines == nil {
		err := confirm(ctx, "Try the silent ports again with DTR and RTS raised?",
			"Some USB receivers speak only then. Say no if a radio that can transmit is plugged in: some cables key it through those lines.", &raise)
		if err != nil {
			return nil, err
		}
	}
	if raise {
		s.probeSilent(ctx, ports, true)
	}
	if ctx.Err() != nil {
		return nil, ErrStopped
	}
	return ports, nil
}

// probeSilent listens on all the ports from which nothing has come so far, at the same time.
func (s *Setup) probeSilent(ctx context.Context, ports []port, raiseLines bool) {
	s.say("Listening for receivers. This takes up to %d seconds.", len(usualBauds)*int(listenFor.Seconds()))
	var probing sync.WaitGroup
	for i := range ports {
		if ports[i].isSilent() {
			probing.Go(func() { ports[i] = probe(ctx, ports[i].device, raiseLines) })
		}
	}
	probing.Wait()
	for i := range ports {
		s.say("  %s: %s", ports[i].device, &ports[i])
	}
}

func (s *Setup) offers(ports []port) []offer {
	var heard, others []offer
	for _, p := range ports {
		switch {
		case p.heard != "":
			input := serialInput(strings.ToLower(p.heard), p.device, p.baud, p.raised)
			heard = append(heard, offer{label: fmt.Sprintf("%s on %s", &p, p.device), input: input, heard: true})
		case p.isSilent():
			// A DSC radio is silent for days, and so is an AIS receiver with no ship in range.
			others = append(others,
				offer{label: "A quiet AIS receiver on " + p.device, input: serialInput("ais", p.device, aisBaud, p.raised)},
				offer{label: "A quiet DSC radio on " + p.device, input: serialInput("dsc", p.device, dscBaud, false)})
		}
	}
	for _, kind := range s.stickPrograms() {
		program, err := exec.LookPath(kind.program)
		if err != nil || kind.isWanted {
			continue
		}
		label := fmt.Sprintf("%s, with %s and an SDR stick that does nothing else", kind.hears, kind.program)
		others = append(others, offer{label: label, input: stickInput(program)})
		if !s.Interactive {
			s.say("%s is installed. With an SDR stick, %s would add %s.", kind.program, kind.flag, kind.hears)
		}
	}
	udp := offer{label: "A program that runs here already, and sends UDP to " + config.DefaultUDP, input: networkInput("udp", config.DefaultUDP)}
	return slices.Concat(heard, others, []offer{udp})
}

func (s *Setup) choose(ctx context.Context, offers []offer) (chosen []offer, err error) {
	var options []huh.Option[int]
	var picked []int
	for i, offer := range offers {
		options = append(options, huh.NewOption(offer.label, i))
		if offer.heard {
			picked = append(picked, i)
		}
	}
	offersAt := func(indexes []int) (some []offer) {
		for _, i := range indexes {
			some = append(some, offers[i])
		}
		return some
	}
	if s.Interactive {
		err = ask(ctx, huh.NewMultiSelect[int]().Title("Which receivers should the station listen to?").Description(howToPick).
			Options(options...).Value(&picked).Height(len(options)+2).
			Validate(func(indexes []int) error { return s.checkChoice(offersAt(indexes)) }))
	}
	return offersAt(picked), err
}

func (s *Setup) checkChoice(chosen []offer) error {
	inputs := slices.Clone(s.inputs)
	for _, offer := range chosen {
		inputs = append(inputs, offer.input)
	}
	if len(inputs) == 0 {
		return errors.New("choose at least one")
	}
	_, err := s.check(listOf(inputsKey, inputs))
	return err
}

func serialInput(name, device string, baud int, raiseLines bool) entry {
	input := entry{name: name, kind: "serial", lines: []string{setting("device", device), "baud: " + strconv.Itoa(baud)}}
	if !raiseLines {
		input.lines = append(input.lines,
			"# Some cables key a transmitter through these lines. Some receivers speak only if they are true.", "dtr: false", "rts: false")
	}
	return input
}

func networkInput(kind, address string) entry {
	return entry{name: kind, kind: kind, lines: []string{setting("address", address)}}
}
