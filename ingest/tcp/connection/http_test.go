package connection

import (
	"slices"
	"strings"
	"testing"
)

func TestWhatIsShapedLikeHTTP(t *testing.T) {
	for text, want := range map[string]bool{
		"HEAD / HTTP/1.1\r\n":                      true,
		"OPTIONS * HTTP/1.1\r\n":                   true,
		"\r\npatch /a,b HTTP/1.0\r\n":              true,
		"M-SEARCH * HTTP/1.1\r\n":                  true,
		"CONNECT host:80 HTTP/1.1\r\n":             true,
		"PRI * HTTP/2.0\r\n":                       true,
		"HEAD /" + strings.Repeat("a", 9000):       true,
		"!AIVDM,1,1,,A,1,0*00\r\nGET / HTTP/1.1\n": false,
		"12:00:00.000 R 11FB1004 00 3E 70\r\n":     false,
		"can0 11FB1004 [8] 00 3E\r\n":              false,
		"$CDDSC,12,2320012340,12,05 /a HTTP/1.1\n": false,
	} {
		for _, size := range []int{3, connectionBuffer} {
			var o opening
			refused := false
			for piece := range slices.Chunk([]byte(text), size) {
				refused = refused || o.isHTTP(piece)
			}
			if refused != want {
				t.Errorf("%.40q, in pieces of %d: refused is %v", text, size, refused)
			}
		}
	}
}
