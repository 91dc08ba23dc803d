package io.apachemod.servlet;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.csrf.CookieCsrfTokenRepository;
import org.springframework.security.web.csrf.CsrfTokenRequestAttributeHandler;
import org.springframework.util.DigestUtils;
import org.springframework.util.FileCopyUtils;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.multipart.MultipartFile;

import io.apachemod.filter.InputFilterDefinition;

/** Tells what it has read of a request's body, in every way that a servlet can. */
@RestController
class BodyApp {

	/** What the listeners that do not block have heard. */
	final BlockingQueue<String> heard = new LinkedBlockingQueue<>();

	/** It answers in another thread, as any filter may. */
	@Bean
	static InputFilterDefinition hop() {
		return InputFilterDefinition.resource("HOP",
				(request) -> (upstream) -> upstream.read().publishOn(Schedulers.parallel()));
	}

	@Bean
	static SecurityFilterChain security(HttpSecurity http) {
		return http.securityMatcher("/guarded/**")
			.csrf((csrf) -> csrf.csrfTokenRepository(new CookieCsrfTokenRepository())
				.csrfTokenRequestHandler(new CsrfTokenRequestAttributeHandler()))
			.build();
	}

	@RequestMapping({ "/form", "/guarded/form" })
	String form(HttpServletRequest request, @RequestParam List<String> a) {
		return request.getMethod() + " " + a;
	}

	@PostMapping({ "/upload", "/guarded/upload" })
	String upload(@RequestParam String title, @RequestParam MultipartFile file) throws IOException {
		return title + " " + file.getOriginalFilename() + " " + DigestUtils.md5DigestAsHex(file.getBytes());
	}

	@PostMapping("/bytes")
	String bytes(@RequestBody byte[] body) {
		return DigestUtils.md5DigestAsHex(body);
	}

	@PostMapping("/json")
	int json(@RequestBody List<String> items) {
		return items.size();
	}

	@PostMapping("/reader")
	String reader(HttpServletRequest request) throws IOException {
		return FileCopyUtils.copyToString(request.getReader());
	}

	@RequestMapping("/sorry")
	String sorry(@RequestParam(defaultValue = "sorry") String word) {
		return word;
	}

	@Bean
	ServletRegistrationBean<HttpServlet> plainServlet() {
		return new ServletRegistrationBean<>(new PlainServlet(), "/blocking", "/nonblocking");
	}

	@SuppressWarnings("serial")
	private final class PlainServlet extends HttpServlet {

		@Override
		protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
			ServletInputStream in = request.getInputStream();
			if (request.getServletPath().equals("/blocking")) {
				response.getWriter().print(DigestUtils.md5DigestAsHex(in.readAllBytes()));
			}
			else {
				in.setReadListener(new Listener(request.startAsync(), in));
			}
		}

	}

	private final class Listener implements ReadListener {

		private final ByteArrayOutputStream body = new ByteArrayOutputStream();

		private final AsyncContext async;

		private final ServletInputStream in;

		Listener(AsyncContext async, ServletInputStream in) {
			this.async = async;
			this.in = in;
		}

		@Override
		public void onDataAvailable() throws IOException {
			if (Schedulers.isInNonBlockingThread()) {
				throw new IOException("Called on an event loop");
			}
			boolean first = this.body.size() == 0;
			byte[] buffer = new byte[5000];
			while (this.in.isReady()) {
				this.body.write(buffer, 0, this.in.read(buffer));
			}
			if (first) {
				BodyApp.this.heard.add("data");
			}
		}

		@Override
		public void onAllDataRead() throws IOException {
			this.async.getResponse()
				.getOutputStream()
				.write(DigestUtils.md5DigestAsHex(this.body.toByteArray()).getBytes(StandardCharsets.US_ASCII));
			this.async.complete();
		}

		@Override
		public void onError(Throwable ex) {
			BodyApp.this.heard.add("error");
		}

	}

}
