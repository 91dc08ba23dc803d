package io.apachemod.demo.examples;

import java.security.Principal;
import java.time.Duration;
import java.util.Objects;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseCookie;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.auth.Passwords;
import io.apachemod.mod.dbd.Database;
import io.apachemod.request.Request;

/**
 * A login that is kept in SQL. A form sets a cookie, and a check_user_id hook finds the
 * user by it, so no browser shows a dialog.
 */
@RestController
class CookieLogin implements CheckUserIdHook {

	private static final Pattern COOKIE = Pattern.compile("(?:^|[;,] *)login=([0-9a-f-]{36})");

	private final Database database;

	private final Passwords passwords;

	CookieLogin(Database database, Passwords passwords) {
		this.database = database;
		this.passwords = passwords;
	}

	@Override
	public Outcome checkUserId(Request request) {
		if (!(request.path() + "/").startsWith("/club/")) {
			return Outcome.DECLINED;
		}
		return Outcome.later(first("user-of-login", token(request), request).doOnNext(request::user)
			.map((user) -> Outcome.OK)
			.switchIfEmpty(Mono.fromSupplier(() -> {
				request.headersOut().set(HttpHeaders.LOCATION, request.url("/login.html"));
				return Outcome.status(303);
			})));
	}

	@PostMapping("/login")
	Mono<ResponseEntity<Void>> login(Form form, Request request) {
		String token = UUID.randomUUID().toString();
		return first("hash-of-user", form.name(), request)
			.filterWhen((hash) -> this.passwords.matches(form.password(), hash))
			.flatMap((hash) -> this.database.of(request).update("set-login", token, form.name()))
			.map((rows) -> seeOther(request.url("/club/"), token, Duration.ofHours(1)))
			.defaultIfEmpty(seeOther(request.url("/login.html"), "", Duration.ZERO));
	}

	@PostMapping("/logout")
	Mono<ResponseEntity<Void>> logout(Request request) {
		return this.database.of(request)
			.update("end-login", token(request))
			.thenReturn(seeOther(request.url("/login.html"), "", Duration.ZERO));
	}

	@GetMapping(path = "/club/", produces = MediaType.TEXT_PLAIN_VALUE)
	String club(Principal user) {
		return "Welcome, " + user.getName() + "\n";
	}

	private Mono<String> first(String label, String argument, Request request) {
		return this.database.of(request)
			.select(label, (row) -> String.valueOf(row.get(0)), argument)
			.flatMapIterable((rows) -> rows)
			.next();
	}

	private static String token(Request request) {
		Matcher cookie = COOKIE.matcher(Objects.toString(request.headersIn().joined(HttpHeaders.COOKIE), ""));
		return cookie.find() ? cookie.group(1) : "";
	}

	private static ResponseEntity<Void> seeOther(String url, String token, Duration age) {
		ResponseCookie cookie = ResponseCookie.from("login", token)
			.path("/")
			.httpOnly(true)
			.sameSite("Lax")
			.maxAge(age)
			.build();
		return ResponseEntity.status(HttpStatus.SEE_OTHER)
			.header(HttpHeaders.LOCATION, url)
			.header(HttpHeaders.SET_COOKIE, cookie.toString())
			.build();
	}

	record Form(String name, String password) {

		Form(@Nullable String name, @Nullable String password) {
			this.name = Objects.toString(name, "");
			this.password = Objects.toString(password, "");
		}

	}

}
