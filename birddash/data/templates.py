"""A few invented rows of each kind's tidy form, to type over."""

TEMPLATES = {
    "counts": "population,species,year,count,unit\n"
    "North wood,Parus major,2021,48,pairs\nNorth wood,Parus major,2022,55,pairs\nNorth wood,Parus major,2023,,pairs\n",
    "survey": "species,site,year,count\n"
    "Parus major,A,2022,12\nParus major,A,2023,9\nParus major,B,2022,0\nParus major,B,2023,3\n",
    "sites": "site,latitude,longitude\nA,58.25,7.5\nB,58.4,7.85\n",
    "life_history": "species,age_at_maturity,adult_survival,clutch_size,body_mass_g,migration,total_abundance\n"
    "Parus major,1,0.48,9,18,resident,\n",
    "rates": "population,age_at_maturity,fledglings_low,fledglings_k,fledglings_cv,"
    "juvenile_survival_low,juvenile_survival_k,juvenile_survival_sd,"
    "adult_survival_low,adult_survival_k,adult_survival_sd\n"
    "North wood,1,8.8,8,0.18,0.23,0.14,0.045,0.54,0.44,0.07\n",
    "age_table": "population,rate,mean,sd\nNorth cliff,age_first_breeding,3,\nNorth cliff,productivity,0.7,0.3\n"
    "North cliff,survival_0,0.6,0.08\nNorth cliff,survival_1,0.75,0.06\nNorth cliff,survival_2,0.82,0.05\n"
    "North cliff,survival_adult,0.87,0.04\n",
    "captures": "individual,year,age\nA101,2021,0\nA101,2023,2\nA102,2022,\n",
    "m_array": "age,release_year,2022,2023,never_seen\n"
    "nestling,2021,6,3,95\nnestling,2022,,9,141\nadult,2021,11,2,9\nadult,2022,,24,36\n",
    "recoveries": "individual,year,age,dead_by\nB201,2019,0,2020\nB202,2019,0,\nB203,2020,,2023\n",
    "breeding": "year,females,fledglings\n2022,21,124\n2023,36,201\n",
    "recruits": "year,ringed,recruited\n2021,104,7\n2022,165,16\n",
    "recruitment": "year,age,mothers,recruits\n2021,1,29,4\n2021,2,15,3\n2022,1,24,2\n2022,2,18,5\n",
    "climate": "year,temperature,rain\n2021,-2.5,180\n2022,0.4,265\n2023,-1.1,214\n",
    "ensemble": "scenario,member,year,value\n"
    "low,a,2030,-0.8\nlow,a,2031,-0.2\nlow,b,2030,-1.5\nlow,b,2031,0.3\nhigh,a,2030,0.1\nhigh,a,2031,0.9\n",
}
