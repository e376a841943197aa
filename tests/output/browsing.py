"""Read the report's map as a user sees it."""

PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def view(page):
    """Where the map comes to rest."""
    page.wait_for_timeout(150)
    page.wait_for_function("() => !document.querySelector('.leaflet-zoom-anim, .leaflet-pan-anim')")
    page.evaluate(PAINTED)
    return [float(page.get_attribute("#map", f"data-{key}")) for key in ("x", "y", "zoom")]


def middle(page):
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def pixels(page, colour):
    page.evaluate(PAINTED)
    return page.evaluate(
        """([red, green, blue]) => {
            const map = document.querySelector("#map canvas");
            const copy = new OffscreenCanvas(map.width, map.height).getContext("2d");
            copy.drawImage(map, 0, 0);
            const { data } = copy.getImageData(0, 0, map.width, map.height);
            let count = 0;
            for (let at = 0; at < data.length; at += 4)
                count += data[at] === red && data[at + 1] === green && data[at + 2] === blue;
            return count;
        }""",
        colour,
    )


def pixel(page, x, y):
    """Where a place of a market in plain x and y is, given from the middle of the first view."""
    east, north, zoom = view(page)
    width, height = page.evaluate("JSON.parse(document.getElementById('map-data').text).size")
    across, down = middle(page)
    box = page.locator("#map").bounding_box()
    scale = zoom * min(box["width"] / width, box["height"] / height)
    return across + (x - east) * scale, down - (y - north) * scale


def tip(page, x, y):
    """The lines that show where the mouse rests."""
    page.evaluate(PAINTED)
    page.mouse.move(x, y + 1)
    page.mouse.move(x, y)
    return page.text_content("#tip").splitlines()


def rgb(colour):
    return list(bytes.fromhex(colour[1:]))
