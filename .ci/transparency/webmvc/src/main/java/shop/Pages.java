package shop;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;

import org.springframework.cache.annotation.Cacheable;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.Resource;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.CrossOrigin;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Whole responses, and what Spring chooses them by. */
@RestController
class Pages {

	private final AtomicInteger calls = new AtomicInteger();

	@GetMapping({ "/text", "/a/b", "/private/text", "/admin/text", "/tagged/text" })
	String text() {
		return lines("text");
	}

	@GetMapping("/ping")
	String ping() {
		return "pong";
	}

	@GetMapping("/large")
	String large() {
		return lines("large").repeat(3000);
	}

	@GetMapping("/binary")
	byte[] binary() {
		byte[] body = new byte[100_000];
		new Random(1).nextBytes(body);
		return body;
	}

	@GetMapping("/json")
	List<Map<String, Integer>> json() {
		return IntStream.range(0, 100).mapToObj((number) -> Map.of("number", number)).toList();
	}

	@GetMapping("/cached")
	@Cacheable("answers")
	public String cached() {
		return "call " + this.calls.incrementAndGet();
	}

	@GetMapping("/fresh")
	ResponseEntity<String> fresh() {
		return ResponseEntity.ok()
			.cacheControl(CacheControl.maxAge(Duration.ofHours(1)))
			.lastModified(1_000_000_000_000L)
			.body(lines("call " + this.calls.incrementAndGet()));
	}

	@GetMapping(path = "/versioned", version = "1")
	String first() {
		return lines("first");
	}

	@GetMapping(path = "/versioned", version = "2")
	String second() {
		return lines("second");
	}

	@CrossOrigin("https://good.example")
	@RequestMapping("/shared")
	ResponseEntity<String> shared() {
		return ResponseEntity.ok().varyBy("X-Edition").body(lines("shared"));
	}

	@GetMapping("/document")
	ResponseEntity<String> document() {
		return ResponseEntity.ok().eTag("\"7\"").body(lines("document"));
	}

	@PutMapping("/document")
	ResponseEntity<String> replace(@RequestHeader("If-Match") String tag) {
		return ResponseEntity.status(tag.equals("\"7\"") ? 200 : 412).body("If-Match was " + tag);
	}

	@GetMapping("/download")
	Resource download() {
		return new ByteArrayResource(lines("download").getBytes(StandardCharsets.UTF_8));
	}

	@GetMapping("/status/{code}")
	ResponseEntity<Void> status(@PathVariable int code) {
		return ResponseEntity.status(code).build();
	}

	@GetMapping("/refused")
	ResponseEntity<String> refused() {
		return ResponseEntity.status(429).header("Retry-After", "5").body(lines("refused"));
	}

	@GetMapping("/thrown/{code}")
	String thrown(@PathVariable int code) {
		throw (code == 500) ? new IllegalStateException("Broken")
				: new ResponseStatusException(HttpStatus.valueOf(code));
	}

	@GetMapping("/problem")
	ProblemDetail problem() {
		return ProblemDetail.forStatusAndDetail(HttpStatus.CONFLICT, lines("conflict"));
	}

	@GetMapping("/cookies")
	ResponseEntity<String> cookies(HttpServletResponse response, HttpSession session) {
		Cookie theme = new Cookie("theme", "dark");
		theme.setHttpOnly(true);
		theme.setAttribute("SameSite", "Lax");
		response.addCookie(theme);
		return ResponseEntity.ok().header("Set-Cookie", "a=1", "b=2; Path=/b").body(lines("cookies"));
	}

	/** Long enough to be compressed. */
	static String lines(String text) {
		return (text + "\n").repeat(200);
	}

}
