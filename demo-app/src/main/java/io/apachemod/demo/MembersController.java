package io.apachemod.demo;

import java.security.Principal;
import java.util.Set;

import reactor.core.publisher.Mono;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.mod.auth.PasswordProvider;
import io.apachemod.mod.auth.Passwords;

/** The protected area. The rules for it are in application.yml. */
@RestController
class MembersController {

	@GetMapping(path = { "/members/", "/members/admin" }, produces = MediaType.TEXT_PLAIN_VALUE)
	String greet(Principal user) {
		return "Hello, " + user.getName() + "\n";
	}

	/** Knows the demo's two logins. Both have the password "demo". */
	@Bean
	PasswordProvider demoUsers(Passwords passwords, @Value("${demo.password-hash}") String hash) {
		return (request, user, password) -> Set.of("guest", "admin").contains(user) ? passwords.matches(password, hash)
				: Mono.empty();
	}

}
