package tiles

import (
	"fmt"
	"net/http"
	"os"
	"strconv"
)

// FolderRoute is the pattern that [Source.ServeHTTP] answers.
const FolderRoute = "GET /tiles/{z}/{x}/{y}"

// pictureEndings are tried in order. The ending gives the content type.
var pictureEndings = []string{"png", "jpg", "jpeg", "webp"}

// ServeHTTP serves one tile from the folder. The file's name is made from three numbers, and no link may
// lead out of the folder, so nothing but a tile can be read.
func (s Source) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	z, zErr := strconv.ParseUint(r.PathValue("z"), 10, 32)
	x, xErr := strconv.ParseUint(r.PathValue("x"), 10, 32)
	y, yErr := strconv.ParseUint(r.PathValue("y"), 10, 32)
	if !s.isFolder() || zErr != nil || xErr != nil || yErr != nil {
		http.NotFound(w, r)
		return
	}
	folder, err := os.OpenRoot(s.Tiles)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	defer folder.Close()
	for _, ending := range pictureEndings {
		name := fmt.Sprintf("%d/%d/%d.%s", z, x, y, ending)
		if info, err := folder.Stat(name); err == nil && info.Mode().IsRegular() {
			w.Header().Set("Cache-Control", "private, max-age=86400")
			http.ServeFileFS(w, r, folder.FS(), name)
			return
		}
	}
	http.NotFound(w, r)
}
