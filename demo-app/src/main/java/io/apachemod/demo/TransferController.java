package io.apachemod.demo;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.zip.CRC32;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;

/** A download, an event stream and an upload. */
@RestController
class TransferController implements AutoCloseable {

	private final Path download;

	TransferController() throws IOException {
		this.download = Files.write(Files.createTempFile("primes", ".txt"),
				PrimesController.sieve(5_000_000).mapToObj(Integer::toString).toList());
	}

	@GetMapping(path = "/download/primes.txt", produces = MediaType.TEXT_PLAIN_VALUE)
	ResponseEntity<Resource> download() {
		return ResponseEntity.ok()
			.header(HttpHeaders.CONTENT_DISPOSITION, "attachment")
			.body(new FileSystemResource(this.download));
	}

	@GetMapping(path = "/events", produces = MediaType.TEXT_EVENT_STREAM_VALUE)
	Flux<String> events() {
		return Flux.interval(Duration.ZERO, Duration.ofSeconds(1)).onBackpressureDrop().map((tick) -> "tick " + tick);
	}

	@PostMapping("/upload")
	Mono<Upload> upload(@RequestBody Flux<Brigade> body) {
		CRC32 checksum = new CRC32();
		return body.doOnNext((brigade) -> brigade.forEach((bucket) -> checksum.update(bucket.bytes())))
			.reduce(0L, (total, brigade) -> total + brigade.length())
			.map((total) -> new Upload(total, HexFormat.of().toHexDigits((int) checksum.getValue())));
	}

	@Override
	public void close() throws IOException {
		Files.deleteIfExists(this.download);
	}

	record Upload(long bytes, String crc32) {
	}

}
