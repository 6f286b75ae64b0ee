package setup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/serialport"
)

const (
	aisBaud = 38400
	dscBaud = 4800
	// listenFor is spent at each rate, unless a receiver is recognised sooner.
	listenFor = 3 * time.Second
	// enoughShips are the positions that show where the station is, though one of them may be corrupt.
	enoughShips = 5
	readEvery   = 100 * time.Millisecond
)

var usualBauds = []int{aisBaud, dscBaud, 9600, 115200}

// port is what listening on a serial port has found.
type port struct {
	device string
	// heard is AIS, DSC or NMEA, at baud. It is "" if no sentence came.
	heard string
	baud  int
	// ships are the positions that were heard.
	ships []geo.Point
	// raised is set if DTR and RTS were raised.
	raised bool
	// noise is set if bytes came, but no sentence.
	noise bool
	// err says why the port could not be listened on.
	err error
}

func (p *port) isSilent() bool { return p.err == nil && p.heard == "" && !p.noise }

func (p *port) String() string {
	switch {
	case errors.Is(p.err, fs.ErrPermission):
		return "you may not open it: use sudo, or join the group dialout"
	case p.err != nil:
		return p.err.Error()
	case p.heard != "":
		return fmt.Sprintf("%s at %d baud", p.heard, p.baud)
	case p.noise:
		return "data came, but no NMEA at any usual rate"
	}
	return "nothing heard"
}

// probe listens at each usual rate. It never writes, and does not open a port that another program has.
func probe(ctx context.Context, device string, raiseLines bool) port {
	found := port{device: device, raised: raiseLines}
	if holders := serialport.Holders(device); len(holders) > 0 {
		found.err = fmt.Errorf("left alone, since %s is using it", holders[0])
		return found
	}
	for _, baud := range usualBauds {
		found.baud = baud
		found.err = found.listen(ctx)
		if found.err != nil || found.heard != "" {
			break
		}
	}
	return found
}

func (p *port) listen(ctx context.Context) error {
	opened, err := serialport.Open(serialport.Options{Device: p.device, Baud: p.baud, LowerDTR: !p.raised, LowerRTS: !p.raised, ReadTimeout: readEvery})
	if err != nil {
		return err
	}
	defer opened.Close()

	var counts ingest.Counts
	stream := ingest.NewDecoder("", &counts, func(message *ingest.Message) {
		p.heard = "AIS"
		if message.DSC != nil {
			p.heard = "DSC"
		} else if lat, lon, ok := message.AIS.Position(); ok && len(p.ships) < enoughShips {
			p.ships = append(p.ships, geo.Point{Lat: lat, Lon: lon})
		}
	}).NewStream()
	buffer := make([]byte, 1024)
	for end := time.Now().Add(listenFor); p.heard != "DSC" && len(p.ships) < enoughShips && time.Now().Before(end); {
		if ctx.Err() != nil {
			return ErrStopped
		}
		count, err := opened.Read(buffer)
		if err != nil {
			return err
		}
		p.noise = p.noise || count > 0
		stream.Write(buffer[:count], time.Now())
	}
	stream.Close()
	// Between calls and ships, a radio may print only its own position.
	if p.heard == "" && counts[ingest.OtherSentence].Load() > 0 {
		p.heard = "NMEA"
	}
	return nil
}
