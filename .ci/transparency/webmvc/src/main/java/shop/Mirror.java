package shop;

import java.io.IOException;
import java.security.Principal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.Part;

import org.springframework.cache.CacheManager;
import org.springframework.http.MediaType;
import org.springframework.util.DigestUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClient;

/** Tells what the application sees: of a request, of itself, and of its own calls. */
@RestController
class Mirror {

	private final MeterRegistry meters;

	private final CacheManager caches;

	private final RestClient client;

	Mirror(MeterRegistry meters, CacheManager caches, RestClient.Builder client) {
		this.meters = meters;
		this.caches = caches;
		this.client = client.build();
	}

	@RequestMapping("/keys/{*key}")
	String request(@PathVariable String key, HttpServletRequest request, @RequestBody(required = false) byte[] body) {
		StringBuilder seen = new StringBuilder(key + "\n" + describe(request));
		for (String name : Collections.list(request.getHeaderNames())) {
			seen.append(name + ": " + Collections.list(request.getHeaders(name)) + "\n");
		}
		return seen + ((body != null) ? DigestUtils.md5DigestAsHex(body) : "no body");
	}

	static String describe(HttpServletRequest request) {
		Map<String, Object> dispatch = new TreeMap<>();
		for (String name : Collections.list(request.getAttributeNames())) {
			if (name.matches("jakarta\\.servlet\\.(forward|include|async|error)\\.(?!mapping).*")) {
				dispatch.put(name.substring(16), request.getAttribute(name));
			}
		}
		return Stream
			.of(request.getDispatcherType(), request.getMethod(), request.getProtocol(), request.getRequestURL(),
					request.getRequestURI(), request.getContextPath(), request.getServletPath(), request.getPathInfo(),
					request.getHttpServletMapping().getPattern(), request.getQueryString(), parameters(request),
					request.getServerName(), request.getServerPort(), request.isSecure(), request.getRemoteAddr(),
					request.getContentType(), request.getContentLengthLong(), request.getCharacterEncoding(),
					Collections.list(request.getLocales()), request.isAsyncSupported(), dispatch,
					Stream.ofNullable(request.getCookies())
						.flatMap(Stream::of)
						.map((cookie) -> cookie.getName() + "=" + cookie.getValue())
						.toList())
			.map((line) -> line + "\n")
			.collect(Collectors.joining());
	}

	static String parameters(HttpServletRequest request) {
		return request.getParameterMap()
			.entrySet()
			.stream()
			.map((parameter) -> parameter.getKey() + "=" + Arrays.toString(parameter.getValue()))
			.collect(Collectors.joining(" "));
	}

	static String describe(Part part) throws IOException {
		return part.getName() + " " + part.getSubmittedFileName() + " " + part.getContentType() + " "
				+ part.getHeaderNames() + " " + part.getSize() + " " + DigestUtils.md5DigestAsHex(part.getInputStream());
	}

	@GetMapping("/private/name")
	String name(Principal user) {
		return user.getName();
	}

	@RequestMapping("/form")
	String form(HttpServletRequest request) {
		return request.getMethod() + " " + parameters(request);
	}

	@PostMapping(path = "/upload", consumes = MediaType.MULTIPART_FORM_DATA_VALUE)
	List<String> upload(HttpServletRequest request) throws IOException, ServletException {
		List<String> seen = new ArrayList<>(List.of(parameters(request)));
		for (Part part : request.getParts()) {
			seen.add(describe(part));
		}
		return seen;
	}

	@GetMapping("/self/cache-manager")
	String cacheManager() {
		return this.caches.getClass().getSimpleName();
	}

	@GetMapping("/self/outgoing")
	String outgoing(HttpServletRequest request) {
		String port = String.valueOf(request.getLocalPort());
		return this.client.get()
			.uri("http://127.0.0.1:{port}/keys/outgoing", port)
			.retrieve()
			.body(String.class)
			.replace(port, "port");
	}

	@GetMapping("/self/observed")
	List<String> observed() {
		return this.meters.find("http.server.requests")
			.timers()
			.stream()
			.filter((timer) -> !timer.getId().getTag("uri").matches("/self/(observed|notes)"))
			// For an error from another thread, Jetty's choice between these two routes is chance
			.collect(Collectors.groupingBy((timer) -> timer.getId().getTags().toString().replace("=/error)", "=UNKNOWN)"),
					Collectors.summingLong(Timer::count)))
			.entrySet()
			.stream()
			.map((count) -> count.getKey() + " " + count.getValue())
			.toList();
	}

}
