package probe;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Random;
import java.util.UUID;
import java.util.zip.GZIPOutputStream;

import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Makes what is stored. Each answer is marked, so that no other run can make it again. */
@RestController
@RequestMapping("/{store:disk|redis}")
class Origin {

	@GetMapping({ "/text", "/purged/*", "/ready/*" })
	ResponseEntity<String> text() {
		return fresh(200).eTag("\"7\"")
			.lastModified(1_000_000_000_000L)
			.header("Link", "</a>; rel=next", "</b>; rel=prev")
			.contentType(MediaType.parseMediaType("text/plain;charset=UTF-8"))
			.body(lines("Grüße"));
	}

	@GetMapping("/tagged")
	ResponseEntity<String> tagged(@PathVariable String store) {
		return fresh(200).header("Cache-Tag", "items, " + store + "-7").body(lines("tagged"));
	}

	@GetMapping("/variants")
	ResponseEntity<String> variants(@RequestHeader(name = "X-Edition", defaultValue = "none") String edition) {
		return fresh(200).varyBy("X-Edition").body(lines(edition));
	}

	@GetMapping(path = "/typed", produces = "application/json")
	ResponseEntity<String> json() {
		return fresh(200).body("{}");
	}

	@GetMapping(path = "/typed", produces = "text/csv")
	ResponseEntity<String> csv() {
		return fresh(200).body("a,b");
	}

	@GetMapping("/binary")
	ResponseEntity<byte[]> binary() {
		byte[] body = new byte[700_000];
		new Random(1).nextBytes(body);
		return fresh(200).contentType(MediaType.APPLICATION_OCTET_STREAM).body(body);
	}

	@GetMapping("/encoded")
	ResponseEntity<byte[]> encoded() throws IOException {
		ByteArrayOutputStream body = new ByteArrayOutputStream();
		try (OutputStream out = new GZIPOutputStream(body)) {
			out.write(lines("encoded by the handler").getBytes(StandardCharsets.UTF_8));
		}
		return fresh(200).header("Content-Encoding", "gzip")
			.varyBy("Accept-Encoding")
			.contentType(MediaType.TEXT_PLAIN)
			.body(body.toByteArray());
	}

	@GetMapping("/moved")
	ResponseEntity<Void> moved() {
		return fresh(301).header("Location", "/there").build();
	}

	@GetMapping("/missing")
	ResponseEntity<String> missing() {
		return fresh(404).body("There is none");
	}

	private static ResponseEntity.BodyBuilder fresh(int status) {
		return ResponseEntity.status(status)
			.header("Cache-Control", "max-age=86400")
			.header("X-Made", UUID.randomUUID().toString());
	}

	private static String lines(String text) {
		return (text + "\n").repeat(200);
	}

}
