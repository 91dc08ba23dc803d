package io.apachemod.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.http.MediaTypeFactory;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

/**
 * Answers with the files of a directory, from memory. The benchmark runs it with the
 * starter on, idle, and off.
 */
@EnableAutoConfiguration
@RestController
class BenchApplication {

	private final Map<String, ResponseEntity<byte[]>> bodies = new HashMap<>();

	BenchApplication(@Value("${bodies}") String directory) throws IOException {
		try (Stream<Path> files = Files.list(Path.of(directory))) {
			for (Path file : files.filter(Files::isRegularFile).toList()) {
				String name = file.getFileName().toString();
				this.bodies.put(name,
						ResponseEntity.ok()
							.contentType(MediaTypeFactory.getMediaType(name).orElseThrow())
							.body(Files.readAllBytes(file)));
			}
		}
	}

	public static void main(String[] args) {
		SpringApplication.run(BenchApplication.class, args);
	}

	@GetMapping("/body/{name}")
	ResponseEntity<byte[]> body(@PathVariable String name) {
		return this.bodies.get(name);
	}

	@GetMapping("/cached/{name}")
	ResponseEntity<byte[]> cached(@PathVariable String name) {
		return ResponseEntity.ok()
			.headers(body(name).getHeaders())
			.header("Cache-Control", "max-age=3600")
			.body(body(name).getBody());
	}

}
