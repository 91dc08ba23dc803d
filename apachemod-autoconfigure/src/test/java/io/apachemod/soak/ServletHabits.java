package io.apachemod.soak;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.time.Duration;

import jakarta.servlet.http.HttpServletResponse;
import org.apache.coyote.http2.Http2Protocol;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.tomcat.TomcatConnectorCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

/** The ways in which only a servlet application writes and reads a {@link Content}. */
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@RestController
class ServletHabits {

	@GetMapping("/*/written")
	void written(@RequestParam long id, @RequestParam int size, HttpServletResponse response) throws IOException {
		streaming(id, size, response).writeTo(response.getOutputStream());
	}

	@GetMapping("/*/streaming")
	StreamingResponseBody streaming(@RequestParam long id, @RequestParam int size, HttpServletResponse response) {
		describe(response);
		return (OutputStream out) -> {
			for (byte[] block : SoakApp.blocks(id, size)) {
				out.write(block);
			}
		};
	}

	@GetMapping("/*/printed")
	void printed(@RequestParam long id, @RequestParam int size, HttpServletResponse response) throws IOException {
		describe(response);
		PrintWriter writer = response.getWriter();
		int count = 0;
		for (byte[] block : SoakApp.blocks(id, size)) {
			writer.print(new String(block, StandardCharsets.US_ASCII));
			// Asking flushes
			if (++count % 64 == 0 && writer.checkError()) {
				return;
			}
		}
	}

	private static void describe(HttpServletResponse response) {
		response.setContentType("text/plain");
		response.setHeader("Cache-Control", "max-age=3600");
	}

	/** It has no time-out, and sends no more. */
	@GetMapping("/*/emitter")
	SseEmitter emitter() throws IOException {
		SseEmitter emitter = new SseEmitter(-1L);
		emitter.send(SoakApp.ITEMS.get(0));
		return emitter;
	}

	@PostMapping("/*/read")
	String read(@RequestParam long id, @RequestParam int size, InputStream body) throws IOException {
		new Content(id, size).verify(body);
		return "right";
	}

	/** Boot has no property for Tomcat's time limits in HTTP/2. */
	@Bean
	@ConditionalOnProperty("server.tomcat.connection-timeout")
	static TomcatConnectorCustomizer sameTimeOutsInHttp2(@Value("${server.tomcat.connection-timeout}") Duration limit) {
		return (connector) -> {
			Http2Protocol http2 = (Http2Protocol) connector.findUpgradeProtocols()[0];
			http2.setStreamReadTimeout(limit.toMillis());
			http2.setStreamWriteTimeout(limit.toMillis());
		};
	}

}
