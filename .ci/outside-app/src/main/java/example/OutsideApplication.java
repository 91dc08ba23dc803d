package example;

import java.util.concurrent.atomic.AtomicInteger;

import org.jspecify.annotations.NullMarked;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** An application that knows nothing of apachemod but the dependency and its settings. */
@NullMarked
@SpringBootApplication
@RestController
public class OutsideApplication {

	private final AtomicInteger calls = new AtomicInteger();

	@GetMapping("/report")
	ResponseEntity<String> report() {
		String line = "call " + this.calls.incrementAndGet() + "\n";
		return ResponseEntity.ok().header("Cache-Control", "max-age=600").body(line.repeat(500));
	}

	@GetMapping("/greeting")
	String greeting() {
		return "Hello";
	}

	public static void main(String[] args) {
		SpringApplication.run(OutsideApplication.class, args);
	}

}
