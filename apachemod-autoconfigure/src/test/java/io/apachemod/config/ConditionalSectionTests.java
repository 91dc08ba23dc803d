package io.apachemod.config;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** Whether a section holds is what httpd 2.4.72 says of it. */
@ExtendWith(OutputCaptureExtension.class)
class ConditionalSectionTests {

	@TempDir
	static Path root;

	private static ConfServer conf;

	@BeforeAll
	static void start() {
		conf = ConfServer.start(Wire.HTTP_1_1, root, "STAGE: blue");
		conf.write("www/f", "file");
	}

	@AfterAll
	static void stop() {
		conf.close();
	}

	private static final AtomicInteger DIRECTORIES = new AtomicInteger();

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			Define PROD | IfDefine "PROD" | true
			Define PROD | IfDefine !"PROD" | false
			Define PROD | ifdefine !'PROD' | false
			Define PROD | IfDefine ! PROD | false
			Define PROD | IfDefine ! "PROD" | false
			Define PROD | IfDefine "!PROD" | false
			Define PROD | IfDefine "!NO" | false
			Define PROD | IfDefine !"NO" | true
			Define PROD | IfDefine !!PROD | true
			Define PROD | IfDefine prod | false
			Define PROD | IfDefine PROD X | true
			Define PROD | IfDefine X PROD | false
			Define PROD | IfDefine !PROD X | false
			Define PROD~UnDefine PROD | IfDefine PROD | false
			Define PROD 1~UnDefine prod | IfDefine PROD | true
			<IfDefine NO>~Define A~</IfDefine> | IfDefine A | false
			<If false>~Define A~</If> | IfDefine A | true
			Define v PROD~Define PROD | IfDefine !${V} | false
			Define V PROD~Define PROD~Define V | IfDefine ${V} | true
			Define V PROD~Define v X~Define PROD | IfDefine ${V} | false
			Define V+x P~Define P | IfDefine !${V+x} | false
			Define A | IfDefine !STAGE | false
			UnDefine STAGE | IfDefine STAGE | false
			Define A | IfModule rewrite_module | true
			Define A | IfModule !"mod_rewrite.c" | false
			Define A | IfModule ! mod_rewrite.c | false
			Define A | IfModule "!mod_nothing.c" | false
			Define A | IfModule mod_rewrite.c x | true
			Define A | IfModule mod_rewrite | false
			Define A | IfModule !rewrite.c | true
			Define A | IfModule MOD_REWRITE.C | false
			Define A | IfModule !core.c | false
			Define A | IfModule !mod_nothing.c | true
			Define A | IfVersion "!>=" "2.4" | false
			Define A | IfVersion 2.4 | false
			Define A | IfVersion /^2.4/ | true
			Define A | IfFile !"www/f" | false
			Define A | IfFile ! www/f | false
			Define A | IfFile "!www/no" | false
			Define A | IfDirective !"require" | false
			Define A | IfDirective !Listen | false
			Define A | IfDirective !MergeSlashes | false
			Define A | IfDirective Location | false
			Define A | IfDirective <Location | true
			Define A | IfDirective RequireAll | false
			Define A | IfSection !"location" | false
			Define A | IfSection RequireAll | true
			Define A | IfSection IfDefine | true
			Define A | IfSection Require | false
			""")
	void sectionHoldsAsInHttpd(String before, String section, boolean holds) {
		String grant = "<" + section + ">~Require all granted~</" + section.split(" ", 2)[0] + ">";
		String directory = "d" + DIRECTORIES.incrementAndGet();
		conf.write("www/" + directory + "/.htaccess", grant);
		conf.write("www/" + directory + "/f", "file");
		TestServer server = conf.load(before
				+ "~DocumentRoot www~<Directory ${ROOT}/www>~AllowOverride All~Require all denied~</Directory>~<Location /f>~"
				+ grant + "~</Location>");
		assertThat(server.get("/f").status()).isEqualTo(holds ? 200 : 403);
		assertThat(server.get("/" + directory + "/f").status()).as(".htaccess").isEqualTo(holds ? 200 : 403);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			<IfDefine !>~</IfDefine> | Write it as
			<IfDefine !"">~</IfDefine> | Write it as
			<IfVersion ! >= 2.4>~</IfVersion> | Write it as
			<IfVersion !"<" 2.4>~</IfVersion> | no operator
			<If !"true">~</If> | line 3
			<Limit get>~</Limit> | capitals
			<IfDefine "!DEV">~Require all denied~</IfDefine> | Write it before them
			<IfModule mod_rewrite>~Require all denied~</IfModule> | mod_name.c
			<IfSection Macro>~Require all denied~</IfSection> | may restrict access
			<IfDirective !CGIPassAuth>~Require all granted~</IfDirective> | grants access
			LoadModule ldap_module a.so~<IfModule !mod_ldap.c>~Allow from all~</IfModule> | grants access
			""")
	void whatCannotBeHonouredIsRefused(String lines, String remedy) {
		assertThatExceptionOfType(InvalidConfigurationException.class).isThrownBy(() -> conf.load(lines))
			.withMessageContainingAll("httpd.conf, line", remedy);
	}

	@Test
	void furtherNamesAreReported(CapturedOutput output) {
		conf.load("<IfModule mod_dir.c && mod_ldap.c>~</IfModule>");
		assertThat(output).contains("all but the first name in <IfModule mod_dir.c && mod_ldap.c>");
	}

}
